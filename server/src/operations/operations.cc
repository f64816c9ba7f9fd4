#include "operations/operations.h"

#include <numeric>

#include "admission/costs.h"
#include "model/option_table.h"
#include "operations/options.h"
#include "operations/series.h"
#include "option_fields.h"
#include "spintomo/maps/maps.h"
#include "spintomo/model/simulate.h"
#include "spintomo/spin/states.h"
#include "support/text.h"
#include "wire/conversions.h"

namespace spintomo::server {
namespace {

using detail::text;

constexpr auto kUnary = ComputePool::Caller::kUnary;

SimulateOptions read_faults(const v1::SimulateRequest& request, Spin spin) {
  SimulateOptions options;
  detail::read_plain_options(request, detail::option_table(options));
  if (!request.drift().empty() && request.drift_size() != 3)
    throw InvalidInput(text("`drift` has ", request.drift_size(), " angles; give three, about x, y and z"));
  std::ranges::copy(request.drift(), options.drift.begin());
  options.flips = read_flips(request.apparatus());
  options.readout = read_readout(request.readout(), spin);
  options.seed = static_cast<std::uint64_t>(request.seed());
  return options;
}

void write_simulation(const Simulation& simulation, Axes axes, v1::Batch& out) {
  const bool listed = simulation.outcomes.size() > 0;
  if (listed) {
    Axes of_shots;
    for (Index k = 0; k < simulation.counts.cols(); ++k)
      of_shots.directions.insert(of_shots.directions.end(), std::llround(simulation.counts.col(k).sum()),
                                 axes.directions[k]);
    axes = std::move(of_shots);
  }
  out.set_kind(listed ? v1::VALUE_KIND_OUTCOMES : v1::VALUE_KIND_COUNTS);
  write_axes(axes, out);
  write_values(listed ? Matrix(simulation.outcomes) : simulation.counts, *out.mutable_values());
}

}  // namespace

void answer(const v1::ReconstructRequest& request, Resources& resources, v1::ReconstructResponse& response) {
  const v1::ReconstructOptions& given = request.options();
  Points points(read_system(request.two_j(), given, resources.limits), Selection(given), resources.limits);
  const ReconstructOptions options = read_options(given, points.system(), resources);
  Budget::Lease memory(resources.buffers);
  for (int k = 0; k < request.batches_size(); ++k)
    points.add(request.batches(k), memory, "batch " + std::to_string(k + 1));
  write_answer(points, {given, options}, resources, response);
}

void answer(const v1::ComputeMapRequest& request, Resources& resources, v1::ComputeMapResponse& response) {
  if (!v1::MapKind_IsValid(request.kind())) throw InvalidInput(text("the kind ", request.kind(), " is not a MapKind"));
  const Spin spin = read_spin(request.two_j(), request.state(), resources.limits);
  const bool scalar = request.kind() == v1::MAP_KIND_HUSIMI || request.kind() == v1::MAP_KIND_WIGNER;
  const int each = scalar ? 1 : spin.dimension();
  limit_axes(request.axes(), spin, each, resources.limits);
  resources.pool.run(map_cost(spin, request.axes(), each), kUnary, [&] {
    const Axes axes = read_axes(request.axes(), spin);
    const Operator rho = read_state(request.state(), spin);
    if (scalar) {
      write_values(request.kind() == v1::MAP_KIND_HUSIMI ? husimi(rho, axes.directions) : wigner(rho, axes.directions),
                   *response.mutable_values());
    } else {
      write_values(tomogram(rho, axes.directions), *response.mutable_values());
    }
    response.set_two_j(spin.two_j());
    write_axes(axes, *response.mutable_axes());
  });
}

void answer(const v1::SimulateRequest& request, Resources& resources, v1::SimulateResponse& response) {
  const Spin spin = read_spin(request.two_j(), request.state(), resources.limits);
  const double count = limit_axes(request.axes(), spin, spin.dimension(), resources.limits);
  const Doubles& own_shots = request.axes().shots();
  const bool obeys = request.shots() == 0 && !own_shots.empty();
  Cost cost = map_cost(spin, request.axes(), spin.dimension());
  if (request.apparatus().detection_noise() != 0) {
    const double shots =
        obeys ? std::reduce(own_shots.begin(), own_shots.end()) : count * static_cast<double>(request.shots());
    resources.limits.require(&Limits::max_map_points, 3 * shots, "the number of values and angles in the answer");
    cost.bytes += 8 * sizeof(double) * std::max(0.0, shots);
  }
  resources.pool.run(cost, kUnary, [&] {
    const Axes axes = read_axes(request.axes(), spin);
    Operator rho = read_state(request.state(), spin);
    std::vector<Warning> warnings;
    if (!request.state().matrix().re().empty()) rho = physical_state(rho, "The state", warnings);
    std::vector<std::int64_t> shots(axes.directions.size(), request.shots());
    if (obeys) std::ranges::copy(own_shots, shots.begin());
    write_simulation(simulate(rho, axes.directions, shots, read_faults(request, spin)), axes,
                     *response.mutable_batch());
    response.set_two_j(spin.two_j());
    write_warnings(warnings, *response.mutable_warnings());
  });
}

void answer(const v1::GetServerInfoRequest& /*request*/, Resources& resources, v1::GetServerInfoResponse& response) {
  response.set_version(SPINTOMO_VERSION);
  for (const LimitDescription& description : limit_descriptions()) {
    v1::Limit& limit = *response.add_limits();
    limit.set_name(std::string(description.flag));
    limit.set_value(resources.limits.*description.member);
    limit.set_description(std::string(description.meaning));
  }
}

}  // namespace spintomo::server
