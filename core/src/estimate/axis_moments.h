#pragma once

#include <vector>

#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/outcomes.h"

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
};

/// In the order in which the directions first occur.
std::vector<AxisMoments> moments_by_axis(const Outcomes& outcomes);
std::vector<AxisMoments> moments_by_axis(const Measurements& data);

}  // namespace spintomo::detail
