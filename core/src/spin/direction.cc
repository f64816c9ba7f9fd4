#include "spintomo/spin/direction.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo {

using detail::exact;
using detail::text;

Direction Direction::of_vector(double x, double y, double z) {
  if (!std::isfinite(std::hypot(x, y, z)) || (x == 0 && y == 0 && z == 0)) {
    throw InvalidInput(text("the vector (", x, ", ", y, ", ", z, ") has no direction"));
  }
  return {std::atan2(std::hypot(x, y), z), x == 0 && y == 0 ? 0 : std::atan2(y, x)};
}

std::array<double, 3> Direction::unit_vector() const {
  return {std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta)};
}

void check_direction(Direction direction) {
  if (!std::isfinite(direction.theta)) throw InvalidInput(text("theta is ", direction.theta, "; give a finite angle"));
  if (!(std::abs(direction.phi) < 1e9)) {
    throw InvalidInput(text("phi is ", direction.phi, "; give a finite angle, below 1e9 radians"));
  }
  constexpr double kRounding = 0.005;  // 2π may have been typed as 6.2832.
  if (std::abs(direction.theta) > 2 * std::numbers::pi + kRounding) {
    throw InvalidInput(text("theta is ", exact(direction.theta),
                            ", too large for radians; if the angles are in degrees, convert them to radians"));
  }
}

double cosine_between(Direction first, Direction second) {
  const std::array<double, 3> a = first.unit_vector();
  const std::array<double, 3> b = second.unit_vector();
  return std::clamp(a[0] * b[0] + a[1] * b[1] + a[2] * b[2], -1.0, 1.0);
}

}  // namespace spintomo
