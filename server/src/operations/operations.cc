#include "operations/operations.h"

#include "admission/costs.h"
#include "operations/options.h"
#include "operations/series.h"
#include "spintomo/maps/maps.h"
#include "support/text.h"
#include "wire/conversions.h"

namespace spintomo::server {
namespace {

using detail::text;

constexpr auto kUnary = ComputePool::Caller::kUnary;

template <typename Request, typename Response>
void reconstruct_batches(const Request& request, const v1::ReconstructOptions& given, Resources& resources,
                         Response& response) {
  Points points(read_system(request.two_j(), given, resources.limits), Selection(given), resources.limits);
  const ReconstructOptions options = read_options(given, points.system(), resources);
  Budget::Lease memory(resources.buffers);
  for (int k = 0; k < request.batches_size(); ++k)
    points.add(request.batches(k), memory, "batch " + std::to_string(k + 1));
  write_answer(points, {given, options}, resources, response);
}

}  // namespace

void answer(const v1::ReconstructRequest& request, Resources& resources, v1::ReconstructResponse& response) {
  reconstruct_batches(request, request.options(), resources, response);
}

void answer(const v1::ReconstructProcessRequest& request, Resources& resources,
            v1::ReconstructProcessResponse& response) {
  v1::ReconstructOptions options = request.options();
  options.set_process(true);
  reconstruct_batches(request, options, resources, response);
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
