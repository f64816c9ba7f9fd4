#include "operations.h"

#include <numeric>

#include "conversions.h"
#include "costs.h"
#include "reconstruction.h"
#include "spintomo/estimate/axis_design.h"
#include "spintomo/estimate/simulate.h"
#include "spintomo/maps/maps.h"
#include "spintomo/spin/states.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

constexpr auto kUnary = ComputePool::Caller::kUnary;

// The number of axes.
double limit_axes(const v1::Axes& axes, Spin spin, int values_each, const Limits& limits) {
  const auto count = static_cast<double>(count_axes(axes, spin));
  limits.require(&Limits::max_map_points, count * (values_each + 2), "the number of values and angles in the answer");
  return count;
}

void write_forecast(Spin spin, Axes axes, const Axes& earlier, double shots, v1::GenerateAxesResponse& response) {
  std::vector<double> all_shots(axes.directions.size(), shots);
  if (!earlier.directions.empty()) axes.weights.clear();
  for (std::size_t k = 0; k < earlier.directions.size(); ++k) {
    axes.directions.push_back(earlier.directions[k]);
    all_shots.push_back(earlier.weights.empty() ? shots : earlier.weights[k]);
  }
  const Forecast expected = forecast(spin, axes, all_shots);
  response.set_shots(static_cast<std::int64_t>(shots));
  response.set_determined_parameters(expected.determined_parameters);
  response.set_expected_error(expected.error);
  response.set_error_ratio(expected.error_ratio);
  write_warnings(expected.warnings, *response.mutable_warnings());
}

}  // namespace

void answer(const v1::ReconstructRequest& request, Resources& resources, v1::ReconstructResponse& response) {
  Intake intake(read_spin(request.two_j(), resources.limits), resources);
  const ReconstructOptions options = read_options(request.options(), intake.spin(), resources);
  for (const v1::Batch& batch : request.batches()) intake.add(batch);
  write_reconstruction(intake, options, resources.pool, kUnary, *response.mutable_reconstruction());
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
  limit_axes(request.axes(), spin, spin.dimension(), resources.limits);
  resources.pool.run(map_cost(spin, request.axes(), spin.dimension()), kUnary, [&] {
    const Axes axes = read_axes(request.axes(), spin);
    Operator rho = read_state(request.state(), spin);
    std::vector<Warning> warnings;
    if (!request.state().matrix().re().empty()) rho = physical_state(rho, "The state", warnings);
    const std::optional<Readout> readout = read_readout(request.readout(), spin);
    Matrix probabilities = tomogram(rho, axes.directions);
    if (readout) probabilities = detail::product(readout->matrix(), probabilities);
    const Matrix counts = simulate_counts(probabilities, request.shots(), static_cast<std::uint64_t>(request.seed()));
    response.set_two_j(spin.two_j());
    v1::Batch& batch = *response.mutable_batch();
    batch.set_kind(v1::VALUE_KIND_COUNTS);
    write_axes(axes, batch);
    write_values(counts, *batch.mutable_values());
    write_warnings(warnings, *response.mutable_warnings());
  });
}

void answer(const v1::GenerateAxesRequest& request, Resources& resources, v1::GenerateAxesResponse& response) {
  const Spin spin = read_spin(request.two_j(), resources.limits);
  if (request.shots() < 0)
    throw InvalidInput(
        text("the number of shots is ", request.shots(), "; give a positive number, or 0 for the default"));
  const bool after =
      !request.after().name().empty() || !request.after().theta().empty() || !request.after().phi().empty();
  const auto place = [] { return "the earlier axes"; };
  const double count = limit_axes(request.axes(), spin, 1, resources.limits);
  const double earlier_count =
      after ? at_place(place, [&] { return limit_axes(request.after(), spin, 1, resources.limits); }) : 0;
  const bool with_forecast = request.shots() > 0 || (spin.two_j() <= 100 && count + earlier_count <= 25'000);
  const Cost cost = design_cost(spin, request.axes(), earlier_count, with_forecast) +
                    (after ? design_cost(spin, request.after(), 0, false) : Cost());
  resources.pool.run(cost, kUnary, [&] {
    const Axes earlier = after ? at_place(place, [&] { return read_axes(request.after(), spin); }) : Axes();
    if (!request.after().name().empty() && !earlier.weights.empty())
      throw InvalidInput("the weights of earlier axes are their shots, so give these axes as angles");
    const double mean = earlier.weights.empty() ? 1000
                                                : std::reduce(earlier.weights.begin(), earlier.weights.end()) /
                                                      static_cast<double>(earlier.weights.size());
    const double shots =
        request.shots() > 0 ? static_cast<double>(request.shots()) : std::clamp(std::round(mean), 1.0, 1e15);

    Axes axes;
    if (after && is_optimal(request.axes())) {
      Axes scaled = earlier;
      for (double& weight : scaled.weights) weight /= shots;
      axes = optimal_axes(spin, count_axes(request.axes(), spin), scaled);
    } else {
      axes = read_axes(request.axes(), spin);
    }
    write_axes(axes, *response.mutable_axes());
    if (with_forecast) write_forecast(spin, std::move(axes), earlier, shots, response);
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
