#include "costs.h"

#include "conversions.h"
#include "sphere/harmonic_fit.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

bool is_named(const v1::Axes& axes, std::string_view kind) {
  return detail::lower_case(detail::trimmed(axes.name())).starts_with(kind);
}

bool is_on_rings(const v1::Axes& axes) { return is_named(axes, "gauss") || is_named(axes, "cone"); }

// One system for each of `ranks` ranks, on axes that lie on no rings.
Cost factorization_cost(double ranks, double axes) {
  const double side = std::min(axes, 2 * ranks);
  return {ranks * ranks * side * axes + 3 * ranks * side * side * side,
          std::min(30 * ranks * ranks * side, 4e8) + 100 * ranks * side};
}

Cost inversion_cost(const SampledMap& map) {
  const double d = map.spin().dimension();
  const auto points = static_cast<double>(map.size());
  const detail::HarmonicTransform transform(map.directions());
  double on_rings = 0;
  for (const detail::Ring& ring : transform.rings()) {
    if (static_cast<double>(ring.members.size()) >= 2 * d - 1 || std::abs(std::sin(ring.theta)) < 1e-14)
      on_rings += static_cast<double>(ring.members.size());
  }
  if (on_rings == points) return {points * d * (d + 100), 200 * points + 400 * d * d};
  const double unknowns = std::pow(std::min<double>(d, detail::kLargestScatteredRank + 1), 2);
  const double side = std::min(unknowns, points);
  return {2 * points * unknowns * side + 10 * side * side * side, 200 * points + 48 * unknowns * side};
}

}  // namespace

bool is_optimal(const v1::Axes& axes) { return is_named(axes, "optimal"); }

Cost matrix_cost(Spin spin) {
  const double d = spin.dimension();
  return {40 * d * d * d, 200 * d * d};
}

Cost design_cost(Spin spin, const v1::Axes& axes, double earlier, bool forecast) {
  const double d = spin.dimension();
  const auto count = static_cast<double>(count_axes(axes, spin));
  Cost cost{100 * count, 300 * (count + earlier)};
  if (is_optimal(axes))
    cost = cost + Cost{4e10 + 30 * (d * d * (10 * d + 300) * count + 4 * d * d * d * d) + earlier * d * d * d,
                       11 * d * d * d + 200 * d * count};
  if (forecast && (earlier > 0 || !is_on_rings(axes)))
    cost = cost + factorization_cost(d, count + earlier) + Cost{0, axes.weights().empty() ? 0 : 16 * d * count};
  return cost;
}

Cost map_cost(Spin spin, const v1::Axes& axes, int values_each) {
  const double d = spin.dimension();
  const auto count = static_cast<double>(count_axes(axes, spin));
  const bool shared = values_each == 1 && (is_on_rings(axes) || is_named(axes, "grid"));
  return matrix_cost(spin) + design_cost(spin, axes, 0, false) +
         Cost{count * d * (shared ? 4 + d / 100 : 8 * d), 40 * count * values_each};
}

Cost reconstruction_cost(const Intake& intake, const ReconstructOptions& options) {
  const double d = intake.spin().dimension();
  Cost cost = matrix_cost(intake.spin()) + matrix_cost(intake.spin());
  if (options.elements || options.multipoles) cost = cost + Cost{10 * d * d * d * d, 50 * d * d * d + 600 * d * d};
  if (intake.map() != nullptr) return cost + inversion_cost(*intake.map());

  const Measurements& data = intake.measurements();
  const auto axes = static_cast<double>(data.size());
  const int max_rank = std::min(options.max_rank.value_or(data.spin().two_j()), data.spin().two_j());
  const double pass = 8 * axes * d * d;
  cost = cost + Cost{(options.rho_only ? 1 : 10) * pass, axes * (32 * d + 300)};
  if (options.elements || options.multipoles) cost.operations += 2 * pass * d * d;
  if (options.method == Method::kMaximumLikelihood) {
    const double seen = data.shots().empty() ? axes * d : std::min(axes * d, data.shot_count());
    cost = cost + Cost{std::min(options.max_iterations, 300) * (2 * pass + 30 * d * d * d), 64 * seen + 700 * d * d};
  }
  // Looking for rings takes time too, so it is done only where it matters.
  const Cost scattered = factorization_cost(max_rank + 1, axes);
  const bool rings = scattered.operations > 1e12 &&
                     detail::HarmonicTransform(data.directions())
                         .separates_orders(Eigen::Map<const Vector>(data.weights().data(), data.size()), max_rank);
  return rings ? cost : cost + scattered + (options.all_quantities ? Cost{4 * scattered.operations, 0} : Cost());
}

}  // namespace spintomo::server
