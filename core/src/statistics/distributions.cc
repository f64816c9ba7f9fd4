#include "statistics/distributions.h"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "support/text.h"

namespace spintomo::detail {
namespace {

namespace math = boost::math;
// Six digits are plenty, and far quicker than all. A tail that underflows is zero.
using Policy = math::policies::policy<math::policies::promote_double<false>, math::policies::digits10<6>,
                                      math::policies::overflow_error<math::policies::ignore_error>,
                                      math::policies::evaluation_error<math::policies::ignore_error>>;
// With more degrees of freedom than this, nothing changes in those digits.
constexpr double kMostFreedom = 1e9;

auto student(double freedom) {
  return math::students_t_distribution<double, Policy>(freedom >= 1 ? std::min(freedom, kMostFreedom) : 1);
}

}  // namespace

double student_95(double freedom) {
  // From here on the first term of Fisher's expansion has those digits (Abramowitz and Stegun 26.7.5).
  constexpr double kManyDegrees = 2000;
  if (freedom > kManyDegrees) return kZ95 + kZ95 * (kZ95 * kZ95 + 1) / (4 * freedom);
  return quantile(student(freedom), 0.975);
}

double best_of_several_margin(double freedom) {
  constexpr double kZ99 = 2.575829;
  return std::isinf(freedom) ? kZ99 / kZ95 : quantile(student(freedom), 0.995) / student_95(freedom);
}

double student_tail(double value, double freedom) {
  return std::isnan(value) ? 1 : cdf(complement(student(freedom), std::clamp(value, -1e100, 1e100)));
}

double chi_square_tail(double value, double freedom) {
  if (!(value > 0 && freedom > 0 && std::isfinite(freedom))) return 1;
  return cdf(complement(math::chi_squared_distribution<double, Policy>(freedom), std::min(value, 1e100)));
}

double chi_square_quantile(double chance, double freedom) {
  return quantile(math::chi_squared_distribution<double, Policy>(freedom), chance);
}

double fisher_tail(double value, double top_freedom, double bottom_freedom) {
  if (!(value > 0 && top_freedom > 0 && bottom_freedom > 0)) return 1;
  const math::fisher_f_distribution<double, Policy> fisher(std::min(top_freedom, kMostFreedom),
                                                           std::min(bottom_freedom, kMostFreedom));
  return cdf(complement(fisher, std::min(value, 1e100)));
}

double skewed_tail(double value, double variance, double third_cumulant) {
  // The χ² of this skewness is as good as normal.
  constexpr double kLeastSkewness = 1e-3;
  const double skewness = std::max(third_cumulant / std::pow(variance, 1.5), kLeastSkewness);
  const double freedom = 8 / (skewness * skewness);
  return chi_square_tail(freedom + value * std::sqrt(2 * freedom / variance), freedom);
}

std::optional<double> bonferroni(std::span<const std::optional<double>> p_values) {
  double least = 1;
  int count = 0;
  for (const std::optional<double>& p_value : p_values) {
    if (!p_value) continue;
    least = std::min(least, *p_value);
    ++count;
  }
  return count > 0 ? std::optional(std::min(1.0, count * least)) : std::nullopt;
}

std::string p_in_words(double p_value) { return p_value < 1e-300 ? "p < 1e-300" : "p = " + rounded(p_value, 2); }

}  // namespace spintomo::detail
