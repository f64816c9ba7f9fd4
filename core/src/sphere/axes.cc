#include "spintomo/sphere/axes.h"

#include <cmath>
#include <numbers>

#include "spintomo/error.h"
#include "spintomo/estimate/axis_design.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::text;
using std::numbers::pi;

void check_axis_count(double count) {
  constexpr double kMostAxes = 1e9;
  if (count < 1) throw InvalidInput("the number of axes is 0; give at least 1");
  if (count > kMostAxes) throw LimitExceeded(text(count, " axes are above the library's limit of ", kMostAxes));
}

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

struct AxesName {
  std::string kind;
  std::int64_t rings;
  std::int64_t each;
};

AxesName parse_axes_name(Spin spin, std::string_view name) {
  const std::string words = detail::lower_case(detail::trimmed(name));
  const std::vector<std::string_view> parts = detail::split(words, ':');
  const std::string kind(parts[0]);
  if (words == "gauss") return {kind, spin.dimension(), 2 * spin.two_j() + 1};
  if (words == "cone") return {kind, 1, 2 * spin.two_j() + 1};
  if ((kind == "fibonacci" || kind == "optimal") && parts.size() == 2)
    return {kind, detail::to_count(parts[1], "the number of axes"), 1};
  if (kind == "grid" && parts.size() == 2) {
    const std::vector<std::string_view> sides = detail::split(parts[1], 'x');
    if (sides.size() == 2) return {kind, detail::to_count(sides[0], "NTHETA"), detail::to_count(sides[1], "NPHI")};
  }
  throw InvalidInput(text(detail::in_quotes(name),
                          " is not a set of axes; give gauss, cone, fibonacci:N, grid:NTHETAxNPHI, optimal:N, "
                          "or a list of directions (a CSV file)"));
}

}  // namespace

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

Axes named_axes(Spin spin, std::string_view name) {
  const AxesName parsed = parse_axes_name(spin, name);
  if (parsed.kind == "gauss") return gauss_axes(spin);
  if (parsed.kind == "cone") return cone_axes(spin);
  if (parsed.kind == "grid") return grid_axes(parsed.rings, parsed.each);
  return parsed.kind == "optimal" ? optimal_axes(spin, parsed.rings) : fibonacci_axes(parsed.rings);
}

std::int64_t named_axes_count(Spin spin, std::string_view name) {
  const AxesName parsed = parse_axes_name(spin, name);
  check_axis_count(static_cast<double>(parsed.rings) * static_cast<double>(parsed.each));
  return parsed.rings * parsed.each;
}

}  // namespace spintomo
