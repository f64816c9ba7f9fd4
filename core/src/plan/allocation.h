#pragma once

#include <cstdint>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"

namespace spintomo::detail {

/// Axes with each one's share of the shots.
struct Allocation {
  std::vector<Direction> axes;
  Vector shares;
};

/// Every axis keeps at least this share of the mean shots, in case the state is not the one that was assumed.
inline constexpr double kLeastEvenShare = 0.03;

/// The share of the shots that is spread evenly, so that each axis also has enough to show its own variance.
double even_share(double shots, Index axes);

/// Whole numbers in these proportions that add up to `total`, rounded down.
std::vector<std::int64_t> apportioned(const Vector& shares, double total);

Direction opposite_of(Direction axis);
/// The axis or its opposite, whichever has θ up to π/2.
Direction northern_of(Direction axis);
/// With θ ≥ 0, and φ from 0 to 2π.
Direction with_plain_angles(Direction axis);

/// A search runs over three free numbers an axis. They give θ within ±π, as pulses have no larger area; φ; and the root
/// of the axis's part in the shots that are not shared evenly. The angles are scaled to the size of a feature.
struct Coordinates {
  double scale;
  double even;

  Vector of(const Allocation& allocation) const;
  Allocation at(const Vector& point) const;
  /// From the slopes in θ, φ and the share, a column for each axis.
  Vector gradient(const Vector& point, const Matrix& slopes) const;
};

}  // namespace spintomo::detail
