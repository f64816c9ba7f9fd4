#include "pictures/figures.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "pictures/chart.h"
#include "spintomo/client/pictures.h"
#include "spintomo/error.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"
#include "support/text.h"
#include "writers/wording.h"

namespace spintomo::client {
namespace {

using std::numbers::pi;
using Doubles = google::protobuf::RepeatedField<double>;

double largest_size(const Doubles& values) {
  return std::accumulate(values.begin(), values.end(), 0.0,
                         [](double most, double value) { return std::max(most, std::abs(value)); });
}

Chart sphere_chart(const std::string& title, double centre = pi) {
  constexpr std::array kQuarters = {"0", "π/2", "π", "3π/2"};
  ChartAxis across{"azimuth φ", centre - pi, centre + pi, {}};
  for (int k = static_cast<int>(std::ceil(across.first / (pi / 2) - 1e-9)); k * pi / 2 <= across.last + 1e-9; ++k)
    across.ticks.push_back({k * pi / 2, kQuarters[(k + 8) % 4]});
  return {1200,
          600,
          title,
          across,
          {"polar angle θ", 0, pi, {{0, "0"}, {pi / 4, "π/4"}, {pi / 2, "π/2"}, {0.75 * pi, "3π/4"}, {pi, "π"}}}};
}

// Rings from north to south, with the same evenly spaced azimuths from 0.
class SphereGrid {
 public:
  explicit SphereGrid(const v1::ComputeMapResponse& map) : values_(map.values()) {
    const v1::Axes& axes = map.axes();
    while (columns_ < axes.theta_size() && axes.theta(columns_) == axes.theta(0)) ++columns_;
    bool regular = columns_ > 1 && axes.theta_size() % columns_ == 0 && axes.theta_size() > columns_ &&
                   values_.size() == axes.theta_size() && axes.phi_size() == axes.theta_size();
    for (int k = 0; regular && k < axes.theta_size(); ++k) {
      if (k % columns_ == 0) {
        regular = thetas_.empty() ? axes.theta(k) >= 0 : axes.theta(k) > thetas_.back();
        thetas_.push_back(axes.theta(k));
      }
      regular = regular && axes.theta(k) == thetas_.back() &&
                std::abs(axes.phi(k) - 2 * pi * (k % columns_) / columns_) < 1e-3;
    }
    if (!regular || thetas_.front() > pi / static_cast<double>(thetas_.size()) ||
        std::abs(pi - thetas_.back()) > pi / static_cast<double>(thetas_.size())) {
      throw InvalidInput(
          "a picture needs Q or W on a grid over the whole sphere; leave --axes out, or give grid:NTHETAxNPHI");
    }
  }

  int rows() const { return static_cast<int>(thetas_.size()); }
  int columns() const { return columns_; }

  // Where the square of the map is concentrated. Its length is 1 for a point, and 0 for a symmetric map.
  std::array<double, 3> centroid() const {
    std::array<double, 3> sum{};
    double total = 1e-300;
    for (int k = 0; k < values_.size(); ++k) {
      const Direction point{thetas_[k / columns_], 2 * pi * (k % columns_) / columns_};
      const double weight = std::sin(point.theta) * values_[k] * values_[k];
      std::ranges::transform(sum, point.unit_vector(), sum.begin(),
                             [weight](double old, double part) { return old + weight * part; });
      total += weight;
    }
    return {sum[0] / total, sum[1] / total, sum[2] / total};
  }

  // The azimuth to put in the middle: that of the state, or else a quarter turn at which the edge cuts least.
  double middle() const {
    const auto [x, y, z] = centroid();
    if (std::hypot(x, y) > 0.15) return std::atan2(y, x);
    const auto at_edge = [this](double centre) {
      double sum = 0;
      for (const double theta : thetas_) {
        for (const double offset : {-0.2, -0.1, 0.0, 0.1, 0.2})
          sum += std::sin(theta) * std::pow(at(theta, centre + pi + offset), 2);
      }
      return sum;
    };
    return at_edge(pi / 2) < 0.3 * at_edge(pi) ? pi / 2 : pi;
  }

  double at(double theta, double phi) const {
    const int row =
        std::clamp(static_cast<int>(std::ranges::upper_bound(thetas_, theta) - thetas_.begin()) - 1, 0, rows() - 2);
    const double place = (phi / (2 * pi) + 2) * columns_;
    const auto column = static_cast<int>(place);
    const auto along = [&](int ring) {
      return std::lerp(values_[ring * columns_ + column % columns_], values_[ring * columns_ + (column + 1) % columns_],
                       place - column);
    };
    return std::lerp(along(row), along(row + 1),
                     std::clamp((theta - thetas_[row]) / (thetas_[row + 1] - thetas_[row]), 0.0, 1.0));
  }

 private:
  const Doubles& values_;
  std::vector<double> thetas_;
  int columns_ = 0;
};

}  // namespace

std::string picture_axes(int two_j) {
  const int intervals = std::clamp(3 * two_j / 2 * 2, 180, 600);
  return detail::text("grid:", intervals + 1, 'x', 2 * intervals);
}

std::string map_png(const v1::ComputeMapResponse& map, v1::MapKind kind) {
  const SphereGrid grid(map);
  const bool wigner = kind == v1::MAP_KIND_WIGNER;
  const double largest = largest_size(map.values());
  // The Q of an estimate with negative eigenvalues may dip below zero, which must show.
  const bool signed_values = wigner || std::ranges::min(map.values()) < -0.02 * largest;
  const ColourScale scale = signed_values ? ColourScale::diverging(largest) : ColourScale::sequential(largest);
  Chart chart = sphere_chart(
      detail::text(wigner ? "Wigner function W" : "Husimi function Q", ", spin ", Spin::from_two_j(map.two_j()).name()),
      grid.middle());
  chart.fill([&](double phi, double theta) { return scale(grid.at(theta, phi)); });
  chart.colour_bar(scale);
  return chart.png();
}

Direction facing_direction(const v1::ComputeMapResponse& map) {
  const auto [x, y, z] = SphereGrid(map).centroid();
  return std::hypot(x, y, z) > 0.3 ? Direction::of_vector(x, y, z) : Direction{1.15, 0.5};
}

std::string wigner_texture_png(const v1::ComputeMapResponse& map, double least_scale) {
  const SphereGrid grid(map);
  const ColourScale scale = ColourScale::diverging(std::max(largest_size(map.values()), least_scale));
  Canvas canvas(grid.columns(), grid.rows());
  for (int k = 0; k < map.values_size(); ++k)
    canvas.blend(k % grid.columns(), k / grid.columns(), scale(map.values(k)));
  return canvas.png();
}

std::string matrix_png(const v1::ComplexMatrix& matrix, bool imaginary) {
  constexpr int kSide = 600;
  const Spin spin = Spin::from_dimension(matrix.dimension());
  const int d = spin.dimension();
  std::vector<Tick> ticks;
  const int intervals = d <= 8 ? d - 1 : 4;
  for (int k = 0; k <= intervals; ++k) {
    const int level = 2 * k <= intervals ? k * (d - 1) / intervals : d - 1 - (intervals - k) * (d - 1) / intervals;
    ticks.push_back({level + 0.5, signed_m(spin.m(level))});
  }
  const ColourScale scale = ColourScale::diverging(std::max(largest_size(matrix.re()), largest_size(matrix.im())));
  const auto side = static_cast<double>(d);
  Chart chart(kSide, kSide, imaginary ? "Im ⟨m|ρ|m′⟩" : "Re ⟨m|ρ|m′⟩", {"m′", 0, side, ticks}, {"m", 0, side, ticks});
  const Doubles& values = imaginary ? matrix.im() : matrix.re();
  // A large matrix is shown in squares that take their largest element, or a cat's four corners would be specks.
  const int cells = std::min(d, 101);
  std::vector<double> pooled(static_cast<std::size_t>(cells) * cells);
  for (int k = 0; k < values.size(); ++k) {
    double& cell = pooled[k / d * cells / d * cells + k % d * cells / d];
    if (std::abs(values[k]) > std::abs(cell)) cell = values[k];
  }
  chart.fill([&](double column, double row) {
    return scale(pooled[static_cast<int>(row * cells / d) * cells + static_cast<int>(column * cells / d)]);
  });
  chart.colour_bar(scale);
  return chart.png();
}

std::string eigenvalues_png(const v1::Reconstruction& result) {
  const Doubles& values = result.eigenvalues();
  const double top = 1.05 * values[0];
  const double bottom = std::min(0.0, values[values.size() - 1]) - 0.04 * top;
  std::vector<Tick> numbers = round_ticks(0.9, values.size());
  std::erase_if(numbers, [](const Tick& tick) { return std::abs(tick.value - std::round(tick.value)) > 1e-9; });
  const double margin = 0.6 + 0.01 * values.size();
  Chart chart(1200, 600, "Eigenvalues of ρ", {"number", 1 - margin, values.size() + margin, numbers},
              {"", top, bottom, round_ticks(bottom, top)});
  for (int k = 0; k < values.size(); ++k) {
    chart.box(k + 0.6, k + 1.4, std::max(values[k], 0.0), std::min(values[k], 0.0), values[k] < 0 ? kRed : kBlue);
  }
  chart.box(1 - margin, values.size() + margin, 0, 0, kInk);
  return chart.png();
}

std::string block_weights_png(const v1::Reconstruction& result) {
  std::vector<double> weights;
  for (const v1::ComplexMatrix& block : result.blocks()) {
    weights.push_back(0);
    for (int k = 0; k < block.dimension(); ++k) weights.back() += block.re(k * (block.dimension() + 1));
  }
  const double top = 1.05 * std::ranges::max(weights);
  const double bottom = std::min(0.0, std::ranges::min(weights)) - 0.04 * top;
  const double j = result.two_j() / 2.0;
  ChartAxis across{"total spin j", j + 0.7, j - static_cast<double>(weights.size()) + 0.3, {}};
  for (std::size_t b = 0; b < weights.size(); b += 1 + weights.size() / 12)
    across.ticks.push_back({j - static_cast<double>(b), half_integer_name(j - static_cast<double>(b))});
  Chart chart(1200, 600, "Weights of the total spins", across, round_axis("", top, bottom));
  for (double own = j; const double weight : weights) {
    chart.box(own + 0.4, own - 0.4, std::max(weight, 0.0), std::min(weight, 0.0), weight < 0 ? kRed : kBlue);
    --own;
  }
  chart.box(across.first, across.last, 0, 0, kInk);
  return chart.png();
}

std::string residuals_png(const v1::Residuals& residuals) {
  const bool scored = largest_size(residuals.scores()) > 0;
  const Doubles& values = scored ? residuals.scores() : residuals.sizes();
  const ColourScale scale = scored ? ColourScale::diverging(std::max(largest_size(values), 5.0))
                                   : ColourScale::sequential(std::max(largest_size(values), 1e-3));
  Chart chart =
      sphere_chart(scored ? "Measured axes: excess residual, in standard deviations" : "Measured axes: residual");
  // The worst axes are drawn last, so that nothing hides them.
  std::vector<int> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int k) { return std::abs(values[k]); });
  for (const int k : order) {
    const auto [x, y, z] = Direction{residuals.theta(k), residuals.phi(k)}.unit_vector();
    const Direction axis = Direction::of_vector(x, y, z);
    chart.dot(axis.phi < -1e-9 ? axis.phi + 2 * pi : axis.phi, axis.theta,
              std::clamp(220 / std::sqrt(values.size()), 1.5, 13.0), scale(values[k]));
  }
  chart.colour_bar(scale);
  return chart.png();
}

}  // namespace spintomo::client
