// Plans for settings that are listed: any pulses or matrices, with any detector.

#include "model/blocks.h"
#include "plan/bound_planner.h"
#include "plan/listed_settings.h"
#include "plan/setting_list.h"
#include "reconstruct/results.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"
#include "statistics/scorer.h"
#include "support/text.h"

namespace spintomo {
namespace detail {
namespace {

// This share of the shots is spread evenly, which keeps the rest of the state measured and the plan good for others.
constexpr double kEvenlySpread = 0.1;
// Each setting gets about this many shots at least, if there are enough, so that it shows its own variance.
constexpr double kLeastShotsOfSetting = 20;
constexpr int kMostSharingSteps = 200;
constexpr double kSharingOperations = 3e10;

class ListPlanner {
 public:
  ListPlanner(Spin spin, const std::optional<Operator>& state, PlanOptions options, const ListedSettings& earlier)
      : options_(std::move(options)), space_(space_for(options_.analysis, spin)), earlier_(without_idle(earlier)) {
    Blocks noisy = space_.mixed();
    if (state) {
      const auto [physical, noise] = AssumedState(*state, options_);
      noisy = mixture(1 - noise, in_largest_block(space_, physical), noise, noisy);
    }
    state_ = space_.coefficients_of(noisy);
    if (options_.quantity != "rho") probe_ = tangent_of(options_.quantity, {options_.analysis, space_, noisy}).probe;
  }

  SettingList seen(const ListedSettings& list) const {
    const ListedSettings all = joined(without_idle(list), earlier_);
    if (all.shots.empty()) throw InvalidInput("no setting has any shots");
    SettingList view(space_, all.settings, vector_of(all.shots), options_, state_);
    if (!probe_) return view;
    Vector unseen = *probe_;
    const Index reached = std::min(unseen.size(), space_.start(view.design().max_rank() + 1));
    add_padded(unseen, -1, view.design().determined_part(probe_->head(reached)));
    if (!is_negligible(unseen.norm(), *probe_))
      throw NotFixed(
          text("these settings and shots cannot fix the ", options_.quantity, " with this detector; take more"));
    return view;
  }

  // The multiplicative algorithm (Silvey, Titterington and Torsney, Commun. Statist. A7, 1379), with a floor.
  Vector shares_for(const ListedSettings& list, double total, int most_steps) const {
    const SettingList view = seen(list);
    const Matrix aims = view.aims(probe_);
    const Index count = list.settings.size();
    const double even = std::clamp(kLeastShotsOfSetting * static_cast<double>(count) / total, kEvenlySpread, 1.0);
    const double floor = even / static_cast<double>(count);
    Vector shots = vector_of(joined(list, earlier_).shots);
    Vector shares = Vector::Constant(count, 1.0 / static_cast<double>(count));
    Vector best = shares;
    Vector gains;
    double least = INFINITY;
    const double steps = std::clamp<double>(kSharingOperations / view.operations(), 3, most_steps);
    for (int step = 0; step < steps; ++step) {
      shots.head(count) = total * shares;
      const double variance = view.variance(aims, shots, gains);
      if (!(variance < least * (1 - 1e-5))) break;
      least = variance;
      best = shares;
      shares = raised_to(floor, shares.cwiseProduct(gains.head(count).cwiseSqrt()));
    }
    return best;
  }

  // Drops the settings that get the fewest shots, a few at a time, so that the others take over their part.
  ListedSettings chosen_from(ListedSettings list, Index wanted, double total) const {
    constexpr int kStepsBetweenDrops = 6;
    while (list.settings.size() > wanted) {
      const Index count = list.settings.size();
      const SettingList view = seen(list);
      Vector gains;
      view.variance(view.aims(std::nullopt), vector_of(joined(list, earlier_).shots), gains);
      // What a setting adds to the whole state counts too, or the last ones that fix a part of it could go.
      const Vector worth = shares_for(list, std::max(total, 1e3 * static_cast<double>(count)), kStepsBetweenDrops) +
                           gains.head(count) / gains.sum();
      list = without_the_worst(list.settings, worth, wanted, total);
    }
    return list;
  }

  SettingsPlan judged(const ListedSettings& list, bool has_state) const {
    const SettingList view = seen(list);
    SettingsPlan plan{list,
                      {view.design().determined_parameters(), std::sqrt(view.linear_square_error()), 0,
                       view.design().warnings(), space_.parameter_count()}};
    const Matrix aims = view.aims(probe_);
    const Vector shots = vector_of(joined(without_idle(list), earlier_).shots);
    const Index own = shots.size() - earlier_.settings.size();
    const auto error_with = [&](double factor) {
      Vector scaled = shots;
      scaled.head(own) *= factor;
      Vector gains;
      return std::sqrt(view.variance(aims, scaled, gains));
    };
    if (has_state) plan.expected_error = error_with(1);
    if (!options_.error || (!has_state && own < shots.size())) return plan;
    // Without earlier shots the first step is exact.
    constexpr int kStepsWithEarlierShots = 12;
    double factor = std::pow(plan.expected_error.value_or(plan.forecast.error) / *options_.error, 2);
    for (int step = 0; own < shots.size() && step < kStepsWithEarlierShots; ++step)
      factor = std::max(factor * std::pow(error_with(factor) / *options_.error, 2), 1e-9);
    plan.shots_needed = std::ceil(factor * shots.head(own).sum());
    return plan;
  }

 private:
  // In these proportions and with the sum 1, but none below the floor.
  static Vector raised_to(double floor, Vector shares) {
    constexpr int kRounds = 30;
    shares /= shares.sum() + 1e-300;
    for (int round = 0; round < kRounds; ++round) shares = (shares / shares.cwiseMax(floor).sum()).cwiseMax(floor);
    return shares / shares.sum();
  }

  PlanOptions options_;
  StateSpace space_;
  ListedSettings earlier_;
  Vector state_;
  std::optional<Vector> probe_;
};

void check_list(Spin spin, const Settings& settings, const PlanOptions& options, bool has_state) {
  const ReconstructOptions& analysis = options.analysis;
  check_plan(options, spin);
  analysis.check(settings);
  if (analysis.response) analysis.check(SignalKind::kGiven);
  if (!analysis.response && options.signal_noise > 0)
    throw InvalidInput("without `response` there is no signal; drop `signal_noise`");
  if (analysis.method == Method::kMoments || analysis.detection_noise > 0 || !calibrated_parameters(analysis).empty()) {
    throw InvalidInput(
        "a list of settings is planned without `method=moments`, `detection_noise` and `calibrate`; give "
        "plain axes for those");
  }
  if (!has_state && options.quantity != "rho")
    throw InvalidInput("a plan for a quantity needs the state that is expected");
  if (settings.size() == 0) throw InvalidInput("there are no settings");
}

SettingsPlan settings_of_least_error(Spin spin, const std::optional<Operator>& state, const ListedSettings& list,
                                     const PlanOptions& options, const ListedSettings& earlier) {
  const double each = options.shots.value_or(kDefaultShots);
  const ListPlanner planner(spin, state, options, with_shots(earlier, each));
  if (!list.shots.empty()) return planner.judged(with_shots(list, each), state.has_value());
  const Index count = std::min(options.axis_count.value_or(list.settings.size()), list.settings.size());
  const double total = each * static_cast<double>(count);
  ListedSettings even = planner.chosen_from(with_shots(list, each), count, total);
  even.shots.assign(count, each);
  if (!state || options.even_shots) return planner.judged(even, state.has_value());
  const auto shared = [&](double shots_in_all) {
    const std::vector<std::int64_t> shots =
        apportioned(planner.shares_for(even, shots_in_all, kMostSharingSteps), shots_in_all);
    return planner.judged({even.settings, {shots.begin(), shots.end()}}, /*has_state=*/true);
  };
  SettingsPlan plan = shared(total);
  if (options.shots || !plan.shots_needed) return plan;
  // Few shots are spread more evenly, and so more are needed than a large plan suggests. Bisection finds how many.
  constexpr double kMostPlannedShots = 1e15;
  constexpr double kCloseEnough = 1.03;
  double too_few = std::clamp(*plan.shots_needed, kLeastShotsOfSetting * static_cast<double>(count), kMostPlannedShots);
  plan = shared(too_few);
  if (plan.shots_needed <= too_few) return plan;
  double enough = std::min(1.01 * plan.shots_needed.value_or(0), kMostPlannedShots);
  plan = shared(enough);
  while (enough > kCloseEnough * too_few) {
    const double middle = std::ceil(std::sqrt(enough * too_few));
    if (middle >= enough) break;
    SettingsPlan trial = shared(middle);
    if (trial.shots_needed > middle) {
      too_few = middle;
    } else {
      enough = middle;
      plan = std::move(trial);
    }
  }
  return plan;
}

SettingsPlan settings_of_best_bound(Spin spin, const Operator& state, ListedSettings list, const PlanOptions& options,
                                    const ListedSettings& earlier) {
  const double each = options.shots.value_or(kDefaultShots);
  const BoundPlanner planner(state, options, with_shots(earlier, each));
  if (list.shots.empty()) {
    const Index count = std::min(options.axis_count.value_or(list.settings.size()), list.settings.size());
    list = planner.chosen_from(list.settings, count);
    if (!options.even_shots) list = planner.shared_out(list);
  }
  PlanOptions of_the_state = options;
  of_the_state.quantity = "rho";
  const ListPlanner judge(spin, std::nullopt, of_the_state, with_shots(earlier, each));
  SettingsPlan plan = judge.judged(list, /*has_state=*/false);
  plan.bound = planner.forecast(list);
  return plan;
}

}  // namespace
}  // namespace detail

bool needs_listed_settings(const ReconstructOptions& options, Spin spin) {
  if (options.response) return true;
  return options.readout && !options.readout->outcomes().empty() && options.detection_noise == 0 &&
         !detail::detector_for(options, spin, 0).resolves_levels();
}

SettingsPlan plan_settings(Spin spin, const std::optional<Operator>& state, const ListedSettings& list,
                           const PlanOptions& options, const ListedSettings& earlier) {
  detail::check_list(spin, detail::joined(list, earlier).settings, options, state.has_value());
  try {
    return detail::settings_of_least_error(spin, state, list, options, earlier);
  } catch (const detail::NotFixed&) {
    if (!state || !detail::BoundPlanner::serves(options)) throw;
  }
  return detail::settings_of_best_bound(spin, state.value(), list, options, earlier);
}

}  // namespace spintomo
