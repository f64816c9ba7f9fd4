#include "statistics/moment_model.h"

#include "statistics/distributions.h"
#include "statistics/scatter.h"

namespace spintomo::detail {
namespace {

// The kurtosis of the exponential distribution. An axis whose shots nearly all agree has a far larger one.
constexpr double kLargestPooled = 9;

}  // namespace

AxisMoments MomentModel::unflipped(const AxisMoments& read) const {
  const double kept = 1 - flips.up - flips.down;
  const double shift = particles * (flips.down - flips.up) / 2;
  AxisMoments axis = read;
  axis.mean = (read.mean - shift) / kept;
  axis.second = read.second / std::pow(kept, 2);
  axis.third = read.third / std::pow(kept, 3);
  axis.fourth = read.fourth / std::pow(kept, 4);
  axis.between_stretches = read.between_stretches / std::pow(kept, 2);
  return axis;
}

// The ups and the downs that are misread are two binomials.
double MomentModel::detector_variance(double mean) const {
  const double of_ups = (particles / 2 + mean) * flips.up * (1 - flips.up);
  const double of_downs = (particles / 2 - mean) * flips.down * (1 - flips.down);
  return (detection_noise * detection_noise + of_ups + of_downs) / std::pow(1 - flips.up - flips.down, 2);
}

double pooled_kurtosis(std::span<const AxisMoments> axes) {
  constexpr double kOfNormal = 3;
  double sum = kOfNormal * kEnoughShots;
  double count = kEnoughShots;
  for (const AxisMoments& axis : axes) {
    // The factor takes off the bias that it has for normal data.
    const double own = axis.fourth / (axis.second * axis.second) * (axis.shots + 1) / (axis.shots - 1);
    if (axis.shots < kEnoughShots || !(own < kLargestPooled)) continue;
    sum += axis.shots * own;
    count += axis.shots;
  }
  return sum / count;
}

double kurtosis_of(const AxisMoments& axis, double pooled) {
  // Normal shots go so far on under one axis in 300, as a kurtosis is skewed.
  constexpr double kClearErrors = 4;
  if (axis.shots < kEnoughShots) return pooled;
  const double own = axis.fourth / (axis.second * axis.second + 1e-300);
  const double error_if_normal = std::sqrt(24 / axis.shots);
  return own > pooled + kClearErrors * error_if_normal ? own : pooled;
}

double relative_variance_noise(double shots, double kurtosis) {
  return (kurtosis - 1) / shots + 2 / (shots * (shots - 1));
}

// If an axis's shots are shuffled among its k stretches, their sum of squares over its variance has the mean k − 1, and
// is nearly χ² for stretches of enough shots.
std::optional<FaultTest> test_stretches(std::span<const AxisMoments> axes) {
  double sum = 0;
  double freedom = 0;
  double variance = 0;
  for (const AxisMoments& axis : axes) {
    const double kurtosis = axis.fourth / (axis.second * axis.second);
    if (axis.stretches < 2 || axis.shots < kEnoughShots * axis.stretches || !(kurtosis < kLargestPooled)) continue;
    sum += axis.between_stretches / axis.second * (axis.shots - 1) / axis.shots;
    freedom += axis.stretches - 1;
    variance += (axis.stretches - 1) * (2 + std::max(kurtosis - 3, 0.0) * axis.stretches / axis.shots);
  }
  if (freedom == 0) return std::nullopt;
  return FaultTest{kRepeatsTest, skewed_tail(sum - freedom, variance, 2 * variance * variance / freedom),
                   sum / freedom - 1, std::sqrt(variance) / freedom};
}

double wilson_hilferty_score(double ratio, double standard_deviation) {
  const double spread = standard_deviation / 3;
  return (std::cbrt(std::max(ratio, 0.0)) - 1 + spread * spread) / spread;
}

}  // namespace spintomo::detail
