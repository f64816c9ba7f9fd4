#include "operations.h"

#include "conversions.h"
#include "reconstruction.h"
#include "spintomo/estimate/simulate.h"
#include "spintomo/maps/maps.h"
#include "spintomo/spin/states.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

Axes read_limited_axes(const v1::Axes& axes, Spin spin, int values_each, const Limits& limits) {
  const auto count = static_cast<double>(count_axes(axes, spin));
  limits.require(&Limits::max_map_points, count * (values_each + 2), "the number of values and angles in the answer");
  return read_axes(axes, spin);
}

}  // namespace

void answer(const v1::ReconstructRequest& request, const Limits& limits, v1::ReconstructResponse& response) {
  Intake intake(read_spin(request.two_j(), limits), limits);
  const ReconstructOptions options = read_options(request.options(), intake.spin());
  for (const v1::Batch& batch : request.batches()) intake.add(batch);
  write_reconstruction(intake, options, *response.mutable_reconstruction());
}

void answer(const v1::ComputeMapRequest& request, const Limits& limits, v1::ComputeMapResponse& response) {
  if (!v1::MapKind_IsValid(request.kind())) throw InvalidInput(text("the kind ", request.kind(), " is not a MapKind"));
  const Spin spin = read_spin(request.two_j(), request.state(), limits);
  const bool scalar = request.kind() == v1::MAP_KIND_HUSIMI || request.kind() == v1::MAP_KIND_WIGNER;
  const Axes axes = read_limited_axes(request.axes(), spin, scalar ? 1 : spin.dimension(), limits);
  const Operator rho = read_state(request.state(), spin);
  if (scalar) {
    write_values(request.kind() == v1::MAP_KIND_HUSIMI ? husimi(rho, axes.directions) : wigner(rho, axes.directions),
                 *response.mutable_values());
  } else {
    write_values(tomogram(rho, axes.directions), *response.mutable_values());
  }
  response.set_two_j(spin.two_j());
  write_axes(axes, *response.mutable_axes());
}

void answer(const v1::SimulateRequest& request, const Limits& limits, v1::SimulateResponse& response) {
  const Spin spin = read_spin(request.two_j(), request.state(), limits);
  const Axes axes = read_limited_axes(request.axes(), spin, spin.dimension(), limits);
  Operator rho = read_state(request.state(), spin);
  std::vector<Warning> warnings;
  if (!request.state().matrix().re().empty()) rho = physical_state(rho, "The state", warnings);
  const Matrix counts =
      simulate_counts(tomogram(rho, axes.directions), request.shots(), static_cast<std::uint64_t>(request.seed()));
  response.set_two_j(spin.two_j());
  v1::Batch& batch = *response.mutable_batch();
  batch.set_kind(v1::VALUE_KIND_COUNTS);
  write_axes(axes, batch);
  write_values(counts, *batch.mutable_values());
  write_warnings(warnings, *response.mutable_warnings());
}

void answer(const v1::GenerateAxesRequest& request, const Limits& limits, v1::GenerateAxesResponse& response) {
  const Spin spin = read_spin(request.two_j(), limits);
  write_axes(read_limited_axes(request.axes(), spin, 1, limits), *response.mutable_axes());
}

void answer(const v1::GetServerInfoRequest& /*request*/, const Limits& limits, v1::GetServerInfoResponse& response) {
  response.set_version(SPINTOMO_VERSION);
  for (const LimitDescription& description : limit_descriptions()) {
    v1::Limit& limit = *response.add_limits();
    limit.set_name(std::string(description.flag));
    limit.set_value(limits.*description.member);
    limit.set_description(std::string(description.meaning));
  }
}

}  // namespace spintomo::server
