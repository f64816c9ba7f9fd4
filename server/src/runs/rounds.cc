#include "runs/rounds.h"

#include "admission/costs.h"
#include "operations/options.h"
#include "wire/plans.h"
#include "wire/results.h"

namespace spintomo::server {

void plan_round(const v1::PlanRunRequest& request, const LoadedRun& loaded, const v1::ReconstructOptions& given,
                Resources& resources, v1::PlanRunResponse& response) {
  if (loaded.points.is_series()) throw InvalidInput("the closed loop follows one state; give `where` in place of `by`");
  if (given.process()) throw InvalidInput("the closed loop follows a state, and this run is of a channel");
  const Intake& intake = loaded.points.all()[0].intake;
  const auto* rows = std::get_if<Measurements>(&intake.data());
  if (intake.axis_count() > 0 && rows == nullptr)
    throw InvalidInput(detail::text("the closed loop needs counts, and the run holds ", kind_name(intake.kind())));
  const Spin spin = read_spin(intake.system().two_j, resources.limits);
  PlanOptions options = read_plan_options(request, read_options(given, intake.system(), resources));
  options.repeats = !given.repeats().empty();
  if (request.axis_count() != 0) options.axis_count = request.axis_count();
  const double d = spin.dimension();
  const double axes =
      request.axis_count() != 0 ? static_cast<double>(request.axis_count()) : (given.particles() ? 2 * d * d : 6 * d);
  ReconstructOptions scoring = options.analysis;
  scoring.method = Method::kMaximumLikelihood;
  scoring.error_bars = ErrorBars::kAdapted;
  loaded.points.check_names();
  write_warnings(loaded.points.doubts(), *response.mutable_warnings());
  const Cost cost = plan_cost(spin, given.particles(), std::abs(axes)) + reconstruction_cost(intake, scoring);
  resources.pool.run(cost, ComputePool::Caller::kUnary, [&] {
    const NextRound next =
        plan_next_round(rows != nullptr ? *rows : Measurements(spin, ValueKind::kCounts), loaded.batch_ends, options);
    write_plan(next.plan, *response.mutable_axes());
    response.set_expected_error(next.plan.expected_error);
    response.set_shots_needed(next.plan.shots_needed.value_or(0));
    if (next.estimate) write_quantity(*next.estimate, *response.mutable_estimate());
    response.set_finished(next.finished);
    write_warnings(next.warnings, *response.mutable_warnings());
  });
}

}  // namespace spintomo::server
