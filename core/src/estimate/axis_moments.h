#pragma once

#include <vector>

#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/outcomes.h"
#include "spintomo/estimate/summaries.h"

namespace spintomo::detail {

/// The mean and the central moments of m over all shots along one direction.
struct AxisMoments {
  Direction axis;
  /// Without shot numbers, each row counts as one.
  double shots = 0;
  double mean = 0;
  /// Σ (m − mean)ⁿ / shots
  double second = 0;
  double third = 0;
  double fourth = 0;
  /// The stretches of shots that it was measured in, and Σ shots · (a stretch's mean − mean)². They are 0 unless each
  /// stretch can show a variance, which those of a table that is sorted by m cannot.
  double stretches = 0;
  double between_stretches = 0;
};

/// The moments of one repeat.
struct RepeatMoments {
  std::vector<AxisMoments> axes;
  /// The mean over its shots.
  double particles = 0;
};

/// In the order in which the directions first occur.
std::vector<AxisMoments> moments_by_axis(const Outcomes& outcomes);
std::vector<AxisMoments> moments_by_axis(const Measurements& data);
/// Each row is taken to have this kurtosis, and only the skew that a mean near ±j forces.
std::vector<AxisMoments> moments_by_axis(const Summaries& data, double kurtosis);

/// Empty if the data belong to no repeats. Throws InvalidInput for a single one.
std::vector<RepeatMoments> moments_by_repeat(const Outcomes& outcomes);
std::vector<RepeatMoments> moments_by_repeat(const Measurements& data);
std::vector<RepeatMoments> moments_by_repeat(const Summaries& data, double kurtosis);

}  // namespace spintomo::detail
