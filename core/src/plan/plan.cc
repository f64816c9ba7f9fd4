#include "model/blocks.h"
#include "plan/bound_planner.h"
#include "reconstruct/results.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"

namespace spintomo {
namespace {

using detail::Allocation;
using detail::kDefaultShots;
using detail::Planner;

Axes with_shots(Axes axes, double each) {
  if (axes.weights.empty()) axes.weights.assign(axes.directions.size(), each);
  if (axes.weights.size() != axes.directions.size()) throw InvalidInput("give the shots of every axis or of none");
  std::ranges::for_each(axes.directions, check_direction);
  std::ranges::for_each(axes.weights, check_weight);
  return axes;
}

Plan with_planner(const Operator& given, PlanOptions options, const Axes& earlier,
                  const std::function<Plan(const Planner&)>& work) {
  const auto [state, noise] = detail::AssumedState(given, options);
  const Spin spin = Spin::from_dimension(state.rows());
  detail::check_plan(options, spin);
  // The plan for the moments of many particles is that for one spin, whose state is far smaller.
  if (options.analysis.method == Method::kMoments) options.analysis.particles = false;
  const detail::StateSpace space = detail::space_for(options.analysis, spin);
  const detail::Blocks blocks = detail::in_largest_block(space, state);
  return work(Planner(options, space, blocks, noise, with_shots(earlier, options.shots.value_or(kDefaultShots))));
}

ListedSettings listed(const Axes& axes, const PlanOptions& options) {
  const Axes all = with_shots(axes, options.shots.value_or(kDefaultShots));
  return {Settings(all.directions), all.weights};
}

Plan plan_of_bound(const detail::BoundPlanner& planner, const ListedSettings& list) {
  return {.axes = list.settings.directions(),
          .shots = {list.shots.begin(), list.shots.end()},
          .bound = planner.forecast(list)};
}

Plan plan_of_least_error(const Operator& state, const PlanOptions& options, const Axes& earlier) {
  return with_planner(state, options, earlier, [&](const Planner& planner) {
    const auto count = static_cast<double>(planner.axis_count());
    double shots = count * options.shots.value_or(kDefaultShots);
    const Allocation allocation = planner.search(shots);
    if (options.shots || !options.error) return planner.finish(allocation, shots);
    // Few shots are spread more evenly than the search assumed, and so need a few more.
    shots = std::max(planner.shots_for(allocation, *options.error * *options.error), 5 * count);
    const Plan plan = planner.finish(allocation, shots);
    return plan.shots_needed <= shots ? plan : planner.finish(allocation, plan.shots_needed.value_or(shots));
  });
}

Plan forecast_of_error(const Operator& state, const Axes& axes, const PlanOptions& options, const Axes& earlier) {
  PlanOptions sized = options;
  sized.axis_count = std::ssize(axes.directions);
  return with_planner(state, sized, earlier, [&](const Planner& planner) {
    const Axes all = with_shots(axes, options.shots.value_or(kDefaultShots));
    const Vector shots = Eigen::Map<const Vector>(all.weights.data(), std::ssize(all.weights));
    if (!(shots.sum() >= 1)) throw InvalidInput("no axis has any shots");
    return planner.forecast({all.directions, shots / shots.sum()}, shots.sum());
  });
}

}  // namespace

Plan plan_axes(const Operator& state, const PlanOptions& options, const Axes& earlier) {
  try {
    return plan_of_least_error(state, options, earlier);
  } catch (const detail::NotFixed&) {
    if (!detail::BoundPlanner::serves(options) || !options.axis_count) throw;
  }
  const detail::BoundPlanner planner(state, options, listed(earlier, options));
  return plan_of_bound(planner, planner.best_axes(*options.axis_count));
}

Plan forecast_quantity(const Operator& state, const Axes& axes, const PlanOptions& options, const Axes& earlier) {
  try {
    return forecast_of_error(state, axes, options, earlier);
  } catch (const detail::NotFixed&) {
    if (!detail::BoundPlanner::serves(options)) throw;
  }
  return plan_of_bound(detail::BoundPlanner(state, options, listed(earlier, options)), listed(axes, options));
}

}  // namespace spintomo
