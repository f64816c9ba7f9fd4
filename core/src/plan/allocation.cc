#include "plan/allocation.h"

#include <algorithm>
#include <numbers>

namespace spintomo::detail {

using std::numbers::pi;

double even_share(double shots, Index axes) {
  // The coverage study's intervals are near 95% from five shots an axis on, and cautious below.
  constexpr double kLeastPlannedShots = 5;
  constexpr double kNearlyAll = 0.99;
  return std::clamp(kLeastPlannedShots * static_cast<double>(axes) / shots, kLeastEvenShare, kNearlyAll);
}

std::vector<std::int64_t> apportioned(const Vector& shares, double total) {
  std::vector<std::int64_t> shots;
  double so_far = 0;
  std::int64_t given = 0;
  for (const double share : shares) {
    so_far += share / shares.sum();
    const std::int64_t due = std::llround(std::min(so_far, 1.0) * std::floor(total));
    shots.push_back(due - given);
    given = due;
  }
  return shots;
}

Direction opposite_of(Direction axis) { return {pi - axis.theta, axis.phi + pi}; }

Direction northern_of(Direction axis) { return axis.theta > pi / 2 ? opposite_of(axis) : axis; }

Direction with_plain_angles(Direction axis) {
  if (axis.theta < 0) axis = {-axis.theta, axis.phi + pi};
  return {axis.theta, axis.phi - 2 * pi * std::floor(axis.phi / (2 * pi))};
}

Vector Coordinates::of(const Allocation& allocation) const {
  // At the very ends of their ranges, θ and a share have no slope, and could never leave them.
  constexpr double kLargestSine = 0.999;
  constexpr double kLeastPart = 0.01;
  const Index count = allocation.shares.size();
  Vector point(3 * count);
  for (Index k = 0; k < count; ++k) {
    const double sine = std::clamp(allocation.axes[k].theta / pi, -kLargestSine, kLargestSine);
    const double part = allocation.shares[k] * static_cast<double>(count) - even;
    point[3 * k] = scale * pi * std::asin(sine);
    point[3 * k + 1] = scale * allocation.axes[k].phi;
    point[3 * k + 2] = std::sqrt(std::max(part, kLeastPart));
  }
  return point;
}

Allocation Coordinates::at(const Vector& point) const {
  const Index count = point.size() / 3;
  Allocation allocation{{}, Vector(count)};
  for (Index k = 0; k < count; ++k) {
    allocation.axes.push_back({pi * std::sin(point[3 * k] / (scale * pi)), point[3 * k + 1] / scale});
    allocation.shares[k] = point[3 * k + 2] * point[3 * k + 2];
  }
  const double sum = allocation.shares.sum();
  for (double& share : allocation.shares) share = even / static_cast<double>(count) + (1 - even) * share / sum;
  return allocation;
}

Vector Coordinates::gradient(const Vector& point, const Matrix& slopes) const {
  double sum = 0;
  double weighted_slopes = 0;
  for (Index k = 0; k < slopes.cols(); ++k) {
    const double part = point[3 * k + 2] * point[3 * k + 2];
    sum += part;
    weighted_slopes += slopes(2, k) * part;
  }
  Vector result(point.size());
  for (Index k = 0; k < slopes.cols(); ++k) {
    result[3 * k] = slopes(0, k) * (std::cos(point[3 * k] / (scale * pi)) / scale);
    result[3 * k + 1] = slopes(1, k) / scale;
    result[3 * k + 2] = 2 * (1 - even) / sum * point[3 * k + 2] * (slopes(2, k) - weighted_slopes / sum);
  }
  return result;
}

}  // namespace spintomo::detail
