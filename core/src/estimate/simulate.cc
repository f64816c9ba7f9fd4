#include "spintomo/estimate/simulate.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo {

Matrix simulate_counts(const Matrix& probabilities, std::int64_t shots, std::uint64_t seed) {
  constexpr std::int64_t kMostShots = 1'000'000'000'000;
  if (shots < 1 || shots > kMostShots) {
    throw InvalidInput(detail::text("the number of shots is ", shots, "; give from 1 to 1e12 for each axis"));
  }
  std::mt19937_64 engine(seed);
  const Index d = probabilities.rows();
  Matrix counts = Matrix::Zero(d, probabilities.cols());
  std::vector<double> below(d);  // The probability of each outcome and all before it.
  for (Index axis = 0; axis < probabilities.cols(); ++axis) {
    if (axis % 64 == 0) WorkScope::check();
    if (!(std::abs(probabilities.col(axis).sum() - 1) < 1e-6) || probabilities.col(axis).minCoeff() < -1e-6) {
      throw InvalidInput(detail::text("axis ", axis + 1, ": the probabilities are negative or do not sum to 1"));
    }
    const Vector p = probabilities.col(axis).cwiseMax(0);
    std::partial_sum(p.begin(), p.end(), below.begin());
    if (shots <= 8 * d) {
      for (std::int64_t shot = 0; shot < shots; ++shot) {
        const double draw = static_cast<double>(engine() >> 11U) * 0x1p-53 * below.back();
        ++counts(std::upper_bound(below.begin(), below.end() - 1, draw) - below.begin(), axis);
      }
      continue;
    }
    std::int64_t left = shots;
    for (Index level = d - 1; level >= 0 && left > 0; --level) {
      const std::int64_t drawn =
          std::binomial_distribution<std::int64_t>(left, std::min(1.0, p[level] / below[level]))(engine);
      counts(level, axis) = static_cast<double>(drawn);
      left -= drawn;
    }
  }
  return counts;
}

}  // namespace spintomo
