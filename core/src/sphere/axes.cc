#include "spintomo/sphere/axes.h"

#include <cmath>
#include <numbers>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::text;
using std::numbers::pi;

void add_ring(Axes& axes, double theta, std::int64_t count) {
  for (std::int64_t k = 0; k < count; ++k) {
    axes.directions.push_back({theta, 2 * pi * static_cast<double>(k) / static_cast<double>(count)});
  }
}

struct GaussNode {
  double theta;
  double weight;
};

// Root k of P_n(cos θ) by Newton's method in θ. Extended precision keeps the nodes near the poles exact.
GaussNode gauss_node(int n, int k) {
  long double theta = pi * (k + 0.75) / (n + 0.5);
  long double slope = 1;
  for (int iteration = 0; iteration < 6; ++iteration) {
    const long double x = std::cos(theta);
    long double previous = 1;
    long double current = x;
    for (int rank = 2; rank <= n; ++rank) {
      const long double next = ((2 * rank - 1) * x * current - (rank - 1) * previous) / rank;
      previous = current;
      current = next;
    }
    slope = n * (x * current - previous) / std::sin(theta);
    theta -= current / slope;
  }
  return {static_cast<double>(theta), static_cast<double>(1 / (slope * slope))};
}

}  // namespace

void check_axis_count(double count) {
  constexpr double kMostAxes = 1e9;
  if (count < 1) throw InvalidInput("the number of axes is 0; give at least 1");
  if (count > kMostAxes) throw LimitExceeded(text(count, " axes are above the library's limit of ", kMostAxes));
}

Axes gauss_axes(Spin spin) {
  Axes axes;
  const int azimuths = 2 * spin.two_j() + 1;
  for (int k = 0; k < spin.dimension(); ++k) {
    const GaussNode node = gauss_node(spin.dimension(), k);
    add_ring(axes, node.theta, azimuths);
    axes.weights.resize(axes.directions.size(), node.weight / azimuths);
  }
  return axes;
}

Axes cone_axes(Spin spin) {
  // On the equator itself the harmonics of odd λ + μ vanish. This tilt stays clear of their next zeros too.
  Axes axes;
  add_ring(axes, pi / 2 * (1 - 1 / (1.34 * spin.dimension())), 2 * spin.two_j() + 1);
  return axes;
}

Axes fibonacci_axes(std::int64_t count) {
  const auto total = static_cast<double>(count);
  check_axis_count(total);
  Axes axes;
  for (std::int64_t index = 0; index < count; ++index) {
    const auto k = static_cast<double>(index);
    axes.directions.push_back({std::acos(1 - (k + 0.5) / total), std::fmod(k * pi * (3 - std::sqrt(5.0)), 2 * pi)});
  }
  return axes;
}

std::vector<double> Grid::thetas() const {
  if (theta_count < 2 || phi_count < 1) {
    throw InvalidInput(
        text("the grid is ", theta_count, "x", phi_count, "; it holds both poles, so the smallest is 2x1"));
  }
  check_axis_count(static_cast<double>(theta_count) * static_cast<double>(phi_count));
  std::vector<double> angles(theta_count);
  for (std::int64_t k = 0; k < theta_count; ++k)
    angles[k] = pi * (static_cast<double>(k) / static_cast<double>(theta_count - 1));
  return angles;
}

Axes grid_axes(std::int64_t theta_count, std::int64_t phi_count) {
  const std::vector<double> thetas = Grid{theta_count, phi_count}.thetas();
  Axes axes;
  axes.directions.reserve(static_cast<std::size_t>(theta_count * phi_count));
  for (const double theta : thetas) add_ring(axes, theta, phi_count);
  return axes;
}

}  // namespace spintomo
