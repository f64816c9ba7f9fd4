#include "admission/costs.h"
#include "operations/operations.h"
#include "spintomo/basis/polarization.h"
#include "spintomo/operators/expansions.h"
#include "spintomo/operators/functions.h"
#include "spintomo/operators/transitions.h"
#include "spintomo/work_scope.h"
#include "support/text.h"
#include "wire/conversions.h"

namespace spintomo::server {
namespace {

using detail::text;

Operator operator_of(const v1::ComputeOperatorRequest& request, Spin spin) {
  const Direction axis{request.theta(), request.phi()};
  switch (request.kind()) {
    case v1::OPERATOR_KIND_CHEBYSHEV:
      return chebyshev_operator(spin, request.rank(), axis);
    case v1::OPERATOR_KIND_POLARIZATION:
      return polarization_operator(spin, request.rank(), request.order());
    case v1::OPERATOR_KIND_DEQUANTIZER:
      return dequantizer(spin, request.m(), axis);
    case v1::OPERATOR_KIND_COHERENT_PROJECTOR:
      return dequantizer(spin, spin.j(), axis);
    case v1::OPERATOR_KIND_QUANTIZER:
      return quantizer(spin, request.m(), axis);
    case v1::OPERATOR_KIND_STRATONOVICH_WEYL:
      return stratonovich_weyl(spin, axis);
    case v1::OPERATOR_KIND_ROTATION:
      return corio_rotation(spin, axis, request.angle());
    case v1::OPERATOR_KIND_SCHWINGER_LEGENDRE:
      return schwinger_legendre(spin, request.rank(), axis);
    case v1::OPERATOR_KIND_ZEMACH_LEGENDRE:
      return zemach_legendre(spin, request.rank(), axis);
    default:
      throw InvalidInput(text("the kind is ", request.kind(), "; choose an OperatorKind"));
  }
}

std::vector<double> tilts_of(const v1::ComputeTransitionsRequest& request) {
  const bool sweep = request.sweep_rate() != 0;
  if (static_cast<int>(!request.betas().empty()) + static_cast<int>(!request.times().empty()) +
          static_cast<int>(sweep) !=
      1) {
    throw InvalidInput("give exactly one of: betas, the times of a drive, or a sweep rate other than 0");
  }
  if ((!request.betas().empty() && request.strength() != 0) || (request.times().empty() && request.detuning() != 0)) {
    throw InvalidInput("a strength belongs to a drive or a sweep, and a detuning to a drive");
  }
  if (sweep) return {sweep_tilt(request.strength(), request.sweep_rate())};
  std::vector<double> tilts(request.betas().begin(), request.betas().end());
  for (const double time : request.times()) tilts.push_back(drive_tilt(request.strength(), request.detuning(), time));
  return tilts;
}

}  // namespace

void answer(const v1::ComputeOperatorRequest& request, Resources& resources, v1::ComputeOperatorResponse& response) {
  const Spin spin = read_spin(request.two_j(), resources.limits);
  resources.pool.run(matrix_cost(spin), ComputePool::Caller::kUnary,
                     [&] { write_matrix(operator_of(request, spin), *response.mutable_matrix()); });
}

void answer(const v1::ComputeTransitionsRequest& request, Resources& resources,
            v1::ComputeTransitionsResponse& response) {
  const Spin spin = read_spin(request.two_j(), resources.limits);
  const double count = std::max({request.betas_size(), request.times_size(), 1}) * std::pow(spin.dimension(), 2);
  resources.limits.require(&Limits::max_map_points, count, "the number of probabilities in the answer");
  response.set_two_j(spin.two_j());
  resources.pool.run(
      matrix_cost(spin) + Cost{2 * count * spin.dimension(), 24 * count}, ComputePool::Caller::kUnary, [&] {
        for (const double beta : tilts_of(request)) {
          WorkScope::check();
          const Matrix probabilities = transition_probabilities(spin, beta);
          response.add_betas(beta);
          response.mutable_probabilities()->Add(probabilities.data(), probabilities.data() + probabilities.size());
        }
      });
}

}  // namespace spintomo::server
