#pragma once

#include <array>

namespace spintomo {

/// n = (sin θ cos φ, sin θ sin φ, cos θ), in radians.
struct Direction {
  double theta = 0;
  double phi = 0;

  /// The direction of a vector of any length but zero.
  static Direction of_vector(double x, double y, double z);
  std::array<double, 3> unit_vector() const;

  bool operator==(const Direction&) const = default;
};

/// Throws InvalidInput if an angle is not finite, or if |θ| > 2π, which suggests degrees.
void check_direction(Direction direction);

/// n·n′
double cosine_between(Direction first, Direction second);

}  // namespace spintomo
