#pragma once

// What the plan of a set of axes and the next round of a run share.

#include "option_fields.h"
#include "plan/option_table.h"
#include "spintomo/plan.h"
#include "support/text.h"
#include "wire/conversions.h"

namespace spintomo::server {

/// `Request` is v1::GenerateAxesRequest or v1::PlanRunRequest.
template <typename Request>
PlanOptions read_plan_options(const Request& request, ReconstructOptions analysis) {
  if (request.shots() < 0)
    throw InvalidInput(
        detail::text("the number of shots is ", request.shots(), "; give a positive number, or 0 for the default"));
  PlanOptions options{std::move(analysis)};
  if (!request.quantity().empty()) options.quantity = request.quantity();
  if (request.shots() > 0) options.shots = request.shots();
  detail::read_plain_options(request, detail::option_table(options));
  return options;
}

inline void write_plan(const Plan& plan, v1::Axes& out) {
  write_axes({plan.axes, {}}, out);
  out.mutable_shots()->Add(plan.shots.begin(), plan.shots.end());
}

inline void write_bound(const std::optional<BoundForecast>& bound, v1::GenerateAxesResponse& out) {
  if (!bound) return;
  out.set_from_positivity(true);
  out.set_quantity_low(bound->low);
  out.set_quantity_value(bound->value);
}

}  // namespace spintomo::server
