#pragma once

// What the method of moments assumes of one axis.

#include "estimate/axis_moments.h"
#include "spintomo/statistics/fault_test.h"
#include "statistics/calibration.h"

namespace spintomo::detail {

/// The model of an ensemble that needs no state: along n, m has the mean n·⟨J⟩ and the variance nᵀΣn. The detector
/// misreads single particles, and then adds its own variance.
struct MomentModel {
  double particles = 0;
  Flips flips;
  double detection_noise = 0;
  PulseErrors pulses;
  std::vector<PulseParameter> calibrated;
  /// Of data that cannot show their own.
  std::optional<double> kurtosis = std::nullopt;

  /// Flips shrink and shift m. This gives an axis's moments in the units of the true spin.
  AxisMoments unflipped(const AxisMoments& read) const;
  /// What the detector adds to the variance of one shot in those units, along an axis with that true mean.
  double detector_variance(double mean) const;
};

/// From this many shots on, an axis's own variance and kurtosis mean something.
inline constexpr double kEnoughShots = 20;

/// Each axis's own kurtosis is so noisy that it spoils the coverage, so they share one. The normal distribution's
/// counts as kEnoughShots more shots.
double pooled_kurtosis(std::span<const AxisMoments> axes);

/// An axis keeps its own kurtosis where that is clearly larger, as when rare flips make all its variance.
double kurtosis_of(const AxisMoments& axis, double pooled);

/// The variance of the unbiased variance of at least two shots, over the square of its mean.
double relative_variance_noise(double shots, double kurtosis);

/// Whether the means of the stretches along each axis disagree. Its size is their excess variance over that of shot
/// noise. Nothing if no direction repeats with enough shots.
std::optional<FaultTest> test_stretches(std::span<const AxisMoments> axes);

/// How many standard deviations a variance lies above its mean, from its ratio to that and the ratio's standard
/// deviation. The cube root of a variance is nearly normal (Wilson and Hilferty, PNAS 17, 684).
double wilson_hilferty_score(double ratio, double standard_deviation);

}  // namespace spintomo::detail
