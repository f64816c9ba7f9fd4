// Axes that follow the data would bias an estimate that treats them as fixed. So each round gets its own unbiased
// estimate, with scores and a weight that depend only on the rounds before it. Their errors then form a martingale,
// whose variance is the sum of the rounds' own (Hadad and others, arXiv:1911.02768).

#include <list>
#include <utility>

#include "estimate/maximum_likelihood.h"
#include "model/blocks.h"
#include "plan/planner.h"
#include "reconstruct/results.h"
#include "reconstruct/stages.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"
#include "statistics/adapted_scores.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// A round has at least this share of the shots before it, which bounds their number. Plans give it a little more.
constexpr double kLeastGrowth = 0.1;
constexpr double kMostGrowth = 3;
// The first round takes this share of the shots that the goal seems to need.
constexpr double kFirstShare = 0.2;
constexpr double kFirstShots = 100;
constexpr double kLeastShots = 10;
// Above this fidelity the target says something about the state.
constexpr double kNearTarget = 0.75;

// What is known of the state before a round.
struct Pilot {
  Blocks state;
  double noise = 1;
};

struct Setting {
  const PlanOptions& options;
  StateSpace space;
  Detector detector;
};

Measurements pooled(const Measurements& rows, std::int64_t first, std::int64_t end) {
  PooledCounts sums(rows.spin());
  sums.add(rows, first, end);
  return sums.axes();
}

// The fit refers to `data`.
Fitted fit_of(const Setting& setting, const Measurements& data) {
  ReconstructOptions analysis = setting.options.analysis;
  analysis.rho_only = false;
  return fit_model(Model(setting.space, data.directions(), setting.detector, analysis.pulses), data, analysis, nullptr);
}

Pilot pilot_before(const Setting& setting, const Measurements& rows, std::int64_t end) {
  const StateSpace& space = setting.space;
  const std::optional<Operator>& target = setting.options.analysis.target;
  Blocks aim = mixture(0, space.mixed(), 0, space.mixed());
  if (target) aim[0] = nearest_state(checked_state(*target));
  if (end == 0) return target ? Pilot{aim, setting.options.noise} : Pilot{space.mixed(), 1};

  constexpr double kTolerance = 1;
  constexpr int kMostIterations = 300;
  const Measurements data = pooled(rows, 0, end);
  const Fitted earlier = fit_of(setting, data);
  const Blocks likeliest =
      maximise_likelihood(Likelihood(earlier.model, data), space.state_of(earlier.linear.coefficients),
                          {kTolerance, kMostIterations})
          .state;
  // About the weight that n shots can miss in the other levels.
  const double doubt = std::min(0.5, std::sqrt(static_cast<double>(space.spin().dimension()) / data.shot_count()) / 2);
  const double fidelity = target ? inner(aim, likeliest) / inner(aim, aim) : 0;
  if (fidelity < kNearTarget) return {likeliest, doubt};
  // The estimate's noise is as large as its distance from the target, so half of that is taken for white noise.
  return {mixture(0.5, likeliest, 0.5, aim), std::max(1 - fidelity, doubt) / 2};
}

bool is_informed(const Pilot& pilot) { return pilot.noise < 1; }

// Nothing for the whole state, or for a quantity that is not linear before anything is known.
std::optional<Tangent> tangent_at(const Setting& setting, const Pilot& pilot) {
  const std::string& name = setting.options.quantity;
  if (name == "rho") return std::nullopt;
  const Spin spin = setting.space.spin();
  // Any state with a mean spin shows whether the quantity is linear.
  Blocks state = mixture(1 - pilot.noise, pilot.state, pilot.noise, setting.space.mixed());
  if (!is_informed(pilot)) state[0] += pure_state(dicke_ket(spin, spin.j()));
  Tangent tangent = tangent_of(name, {setting.options.analysis, setting.space, state});
  return is_informed(pilot) || tangent.side == Tangent::Side::kExact ? std::optional(tangent) : std::nullopt;
}

std::optional<Calibration> calibration_of(const Sample& sample, const ReconstructOptions& options) {
  const std::vector<PulseParameter> calibrated = calibrated_parameters(options);
  if (calibrated.empty()) return std::nullopt;
  return Calibration(sample, calibrated);
}

struct Round {
  Round(const Setting& setting, const Measurements& rows, std::int64_t first, std::int64_t end, const Pilot& pilot,
        const Vector& probe)
      : data(pooled(rows, first, end)),
        own(fit_of(setting, data)),
        sample{own.model, data, own.linear, own.linear.design->leverage()},
        calibration(calibration_of(sample, setting.options.analysis)),
        scorer(sample, calibration) {
    const Matrix chances = noisy_probabilities(own.model, setting.space.coefficients_of(pilot.state), pilot.noise);
    scorer.adapt_to(chances);
    estimate = scorer.estimate(probe);
    if (!own.pulses_converged || !scorer.determined(estimate)) return;
    Matrix influence = sample.design().transform().by_rank(estimate.score.coefficients);
    add_padded(influence, 1, estimate.score.extras[0]);
    weight = 1 / (variance_under(sample, chances, influence) + 1e-100);
  }

  Measurements data;
  Fitted own;
  Sample sample;
  std::optional<Calibration> calibration;
  Scorer scorer;
  LinearEstimate estimate;
  // The inverse of the variance that was expected; 0 if the round does not fix the quantity.
  double weight = 0;
};

std::optional<Quantity> combined(const std::list<Round>& rounds, const std::string& name, Tangent::Side side) {
  double weights = 0;
  for (const Round& round : rounds) weights += round.weight;
  if (weights == 0) return std::nullopt;
  ScoreNoise noise;
  double value = 0;
  double margin = 0;
  for (const Round& round : rounds) {
    const LinearEstimate part = combination({&round.estimate, 1}, Vector::Constant(1, round.weight / weights));
    value += part.value;
    margin += round.scorer.margin(part);
    noise.add(round.scorer.noise_of(part));
  }
  Quantity quantity{{value, true, value}, name};
  quantity.convex = side == Tangent::Side::kBelow;
  if (const std::optional<Interval> error = noise.interval()) {
    constexpr double kUnbounded = 1e12;
    Interval& interval = quantity.interval.emplace(around(value, *error, margin));
    if (side == Tangent::Side::kBelow) std::tie(interval.high, interval.high_is_extreme) = std::pair(kUnbounded, true);
    if (side == Tangent::Side::kAbove) std::tie(interval.low, interval.low_is_extreme) = std::pair(-kUnbounded, true);
  }
  return quantity;
}

double shots_in(const Measurements& rows, std::int64_t first, std::int64_t end) {
  return Eigen::Map<const Vector>(rows.shots().data(), std::ssize(rows.shots())).segment(first, end - first).sum();
}

std::optional<Quantity> estimate_from(const Setting& setting, const Measurements& rows,
                                      std::span<const std::int64_t> ends) {
  std::list<Round> rounds;
  std::int64_t first = 0;
  Pilot pilot = pilot_before(setting, rows, 0);
  std::optional<Tangent> tangent = tangent_at(setting, pilot);
  double before = 0;
  double own = 0;
  for (std::int64_t previous = 0; const std::int64_t end : ends) {
    own += shots_in(rows, std::exchange(previous, end), end);
    if (own == 0 || (own < kLeastGrowth * before && end != rows.size())) continue;
    if (tangent && rounds.emplace_back(setting, rows, first, end, pilot, tangent->probe).weight == 0) {
      rounds.pop_back();
      continue;
    }
    if (end == rows.size()) break;
    first = end;
    before += std::exchange(own, 0);
    pilot = pilot_before(setting, rows, first);
    tangent = tangent_at(setting, pilot);
  }
  return tangent ? combined(rounds, setting.options.quantity, tangent->side) : std::nullopt;
}

Allocation last_round(const Measurements& rows, std::span<const std::int64_t> ends) {
  const std::int64_t first = ends.size() > 1 ? ends[ends.size() - 2] : 0;
  const Vector shots = Eigen::Map<const Vector>(rows.shots().data(), rows.size()).tail(rows.size() - first);
  return {{rows.directions().begin() + first, rows.directions().end()}, shots / shots.sum()};
}

void check_loop(const Measurements& data, std::span<const std::int64_t> ends, const PlanOptions& options) {
  check_plan(options, data.spin());
  if (data.size() > 0 && data.shots().empty())
    throw InvalidInput(text("the closed loop needs counts, and these are ", name_of(data.kind())));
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
  const Setting setting{options, space_for(options.analysis, data.spin()),
                        detector_for(options.analysis, data.spin(), 0)};
  NextRound next{{}, options.quantity == "rho" ? std::nullopt : estimate_from(setting, data, round_ends)};
  const double reached = next.estimate && next.estimate->interval
                             ? next.estimate->interval->cautious_error(next.estimate->value)
                             : INFINITY;
  next.finished = options.error && reached <= *options.error;
  if (next.finished) return next;

  const Pilot pilot = pilot_before(setting, data, data.size());
  PlanOptions goal = options;
  if (!tangent_at(setting, pilot)) goal.quantity = "rho";
  const bool aimed = options.error && goal.quantity == options.quantity;
  const Planner planner(goal, setting.space, pilot.state, pilot.noise);
  const auto count = static_cast<double>(planner.axis_count());
  const double before = data.shot_count();
  double shots = options.shots ? count * *options.shots : std::max(count * kFirstShots, before);
  const Allocation allocation =
      planner.search(shots, before > 0 && next.estimate ? last_round(data, round_ends) : Allocation());
  const double missing = aimed ? std::pow(*options.error, -2) - std::pow(reached, -2) : 0;
  const double needed = aimed ? planner.shots_for(allocation, 1 / missing) : 0;
  if (aimed && !options.shots) {
    const double wanted =
        before == 0 ? kFirstShare * needed : std::clamp(needed, 1.1 * kLeastGrowth * before, kMostGrowth * before);
    shots = std::max(wanted, count * kLeastShots);
  }
  next.plan = planner.finish(allocation, shots);
  next.plan.expected_error = 1 / std::hypot(1 / next.plan.expected_error, 1 / reached);
  next.plan.shots_needed = aimed ? std::optional(needed) : std::nullopt;
  return next;
}
