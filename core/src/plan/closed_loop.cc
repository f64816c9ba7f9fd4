#include <numeric>
#include <unordered_set>

#include "plan/planner.h"
#include "plan/rounds.h"
#include "reconstruct/results.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The first round takes this share of the shots that the goal seems to need, and a later one at most so many times all
// before it, as the forecast rests on what those have shown.
constexpr double kFirstShare = 0.2;
constexpr double kMostGrowth = 3;
// Of an axis: in the first round without a goal, and in any round.
constexpr double kFirstShots = 100;
constexpr double kLeastShots = 10;

Allocation last_round(const Measurements& rows, std::span<const std::int64_t> ends) {
  const std::int64_t first = ends.size() > 1 ? ends[ends.size() - 2] : 0;
  const Vector shots = Eigen::Map<const Vector>(rows.shots().data(), rows.size()).tail(rows.size() - first);
  return {{rows.directions().begin() + first, rows.directions().end()}, shots / shots.sum()};
}

double shots_of_last_round(const Measurements& rows, std::span<const std::int64_t> ends) {
  return std::reduce(rows.shots().begin() + (ends.size() > 1 ? ends[ends.size() - 2] : 0), rows.shots().end());
}

double shots_of_next_round(double needed, double before) {
  // A little above the least, so that rounding does not join it to the round after it.
  constexpr double kLeastPlannedGrowth = 1.1 * kLeastGrowth;
  if (before == 0) return kFirstShare * needed;
  return std::clamp(needed, kLeastPlannedGrowth * before, kMostGrowth * before);
}

std::vector<std::int64_t> ends_of_repeats(const Measurements& data) {
  std::vector<std::int64_t> ends;
  std::unordered_set<std::int64_t> ended;
  for (std::int64_t end = 1; end <= data.size(); ++end) {
    if (end < data.size() && data.repeats()[end] == data.repeats()[end - 1]) continue;
    if (!ended.insert(data.repeats()[end - 1]).second)
      throw InvalidInput("the closed loop needs one repeat after another; give `repeats=batch`");
    ends.push_back(end);
  }
  return ends;
}

// More shots in a round do not shrink the scatter between rounds, and more rounds of the same size do.
void forecast_by_scatter(double before, double shots, double reached, const std::optional<double>& wanted, Plan& plan) {
  const bool is_known = std::isfinite(reached);
  plan.expected_error = is_known ? reached * std::sqrt(before / (before + shots)) : 0;
  plan.shots_needed.reset();
  if (is_known && wanted) plan.shots_needed = before * (std::pow(reached / *wanted, 2) - 1);
}

void check_loop(const Measurements& data, std::span<const std::int64_t> ends, const PlanOptions& options) {
  check_plan(options, data.spin());
  if (data.size() > 0 && data.shots().empty())
    throw InvalidInput(text("the closed loop needs counts, and these are ", name_of(data.kind())));
  if (!data.settings().turn_whole_spin() || !data.outcomes().empty() ||
      needs_listed_settings(options.analysis, data.spin()))
    throw InvalidInput("the closed loop chooses axes, so it needs turns of the whole spin and the counts of each m");
  options.analysis.check(data.settings());
  if (!std::ranges::is_sorted(ends) || (ends.empty() ? 0 : ends.back()) != data.size() ||
      (!ends.empty() && ends[0] < 0))
    throw InvalidInput("the ends of the rounds must rise to the number of axes");
  if (options.analysis.method == Method::kMoments)
    throw InvalidInput("the closed loop needs a state; drop `method=moments`");
  if (options.analysis.readout && options.analysis.readout->calibration_shots().size() > 0)
    throw InvalidInput("the closed loop cannot carry the noise of calibration counts; give `readout` as probabilities");
  if (options.quantity == "rho" && options.error)
    throw InvalidInput("the closed loop stops at the error of one `quantity`; name one, or drop `error`");
}

}  // namespace
}  // namespace spintomo::detail

spintomo::NextRound spintomo::plan_next_round(const Measurements& data, std::span<const std::int64_t> round_ends,
                                              const PlanOptions& options) {
  using namespace detail;
  check_loop(data, round_ends, options);
  const Loop loop{options, space_for(options.analysis, data.spin()), detector_for(options.analysis, data.spin(), 0)};
  const std::vector<std::int64_t> ends = options.repeats && !data.repeats().empty()
                                             ? ends_of_repeats(data)
                                             : std::vector(round_ends.begin(), round_ends.end());
  const RoundsEstimate so_far = options.quantity == "rho" ? RoundsEstimate() : estimate_from_rounds(loop, data, ends);
  NextRound next{{}, so_far.quantity};
  if (so_far.disagree && !options.repeats) {
    next.warnings.push_back({"POOR_FIT",
                             "The rounds disagree by more than shot noise, so the error bar holds their scatter, and "
                             "only more rounds can shrink it. Give `repeats=batch` from the start in such a lab."});
  }
  const double reached = next.estimate && next.estimate->interval
                             ? next.estimate->interval->cautious_error(next.estimate->value)
                             : INFINITY;
  next.finished = options.error && reached <= *options.error;
  if (next.finished) return next;

  const Pilot pilot = pilot_before(loop, data, data.size());
  PlanOptions goal = options;
  if (!tangent_at(loop, pilot)) goal.quantity = "rho";
  const bool aimed = options.error && goal.quantity == options.quantity;
  const Planner planner(goal, loop.space, pilot.state, pilot.noise);
  const auto count = static_cast<double>(planner.axis_count());
  const double before = data.shot_count();
  double shots = options.shots ? count * *options.shots : std::max(count * kFirstShots, before);
  const bool by_scatter = options.repeats || so_far.disagree;
  const bool keeps_size = by_scatter && before > 0 && !options.shots;
  if (keeps_size) shots = std::max(shots_of_last_round(data, ends), count * kLeastShots);
  const Allocation allocation =
      planner.search(shots, before > 0 && next.estimate ? last_round(data, ends) : Allocation());
  // The inverse variances of the rounds add up.
  std::optional<double> needed;
  if (aimed) needed = planner.shots_for(allocation, 1 / (std::pow(*options.error, -2) - std::pow(reached, -2)));
  if (needed && !options.shots && !keeps_size)
    shots = std::max(shots_of_next_round(*needed, before), count * kLeastShots);
  next.plan = planner.finish(allocation, shots);
  next.plan.expected_error = 1 / std::hypot(1 / next.plan.expected_error, 1 / reached);
  next.plan.shots_needed = needed;
  if (by_scatter) forecast_by_scatter(before, shots, reached, options.error, next.plan);
  return next;
}
