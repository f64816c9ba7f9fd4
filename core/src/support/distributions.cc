#include "support/distributions.h"

#include <unsupported/Eigen/SpecialFunctions>

namespace spintomo::detail {

double student_95(double freedom) {
  constexpr double kZ = kZ95;
  if (freedom > 4) {
    // The Cornish–Fisher series in 1/freedom, which is good to 0.001 here.
    const double x = 1 / freedom;
    return kZ + x * (2.372271 + x * (2.822499 + x * (2.555850 + x * 1.589534)));
  }
  freedom = std::max(freedom, 1.0);
  double low = kZ;
  double high = 13;
  for (int step = 0; step < 14; ++step) {
    const double t = (low + high) / 2;
    (Eigen::numext::betainc(freedom / 2, 0.5, freedom / (freedom + t * t)) > 0.05 ? low : high) = t;
  }
  return high;
}

double chi_square_tail(double value, double freedom) {
  if (!(value > 0)) return 1;
  if (freedom < 400) return Eigen::numext::igammac(freedom / 2, value / 2);
  // Wilson and Hilferty: the cube root is nearly normal.
  const double spread = 2 / (9 * freedom);
  return std::erfc((std::cbrt(value / freedom) - 1 + spread) / std::sqrt(2 * spread)) / 2;
}

double skewed_tail(double value, double variance, double third_cumulant) {
  const double skewness = std::max(third_cumulant / std::pow(variance, 1.5), 1e-4);
  const double freedom = 8 / (skewness * skewness);
  return chi_square_tail(freedom + value * std::sqrt(2 * freedom / variance), freedom);
}

}  // namespace spintomo::detail
