#include "plan/rounds.h"

#include <list>
#include <numeric>

#include "model/blocks.h"
#include "reconstruct/results.h"
#include "reconstruct/stages.h"
#include "spintomo/spin/states.h"
#include "statistics/adapted_scores.h"
#include "statistics/distributions.h"
#include "statistics/repeats.h"

namespace spintomo::detail {
namespace {

// Above this fidelity the target says something about the state.
constexpr double kNearTarget = 0.75;

Measurements pooled(const Measurements& rows, std::int64_t first, std::int64_t end) {
  PooledCounts sums(rows.spin());
  sums.add(rows, first, end);
  return sums.axes();
}

// The fit refers to `data`.
Fitted fit_of(const Loop& loop, const Measurements& data) {
  ReconstructOptions analysis = loop.options.analysis;
  analysis.rho_only = false;
  return fit_model(Model(loop.space, data.settings(), loop.detector, analysis.pulses), data, analysis, nullptr);
}

bool is_informed(const Pilot& pilot) { return pilot.noise < 1; }

std::optional<Calibration> calibration_of(const Sample& sample, const ReconstructOptions& options) {
  const std::vector<PulseParameter> calibrated = calibrated_parameters(options);
  if (calibrated.empty()) return std::nullopt;
  return Calibration(sample, calibrated);
}

struct Round {
  Round(const Loop& loop, const Measurements& rows, std::int64_t first, std::int64_t end, const Pilot& pilot,
        const Vector& probe)
      : end_row(end),
        data(pooled(rows, first, end)),
        own(fit_of(loop, data)),
        sample{own.model, data, own.linear, own.linear.design->leverage()},
        calibration(calibration_of(sample, loop.options.analysis)),
        scorer(sample, calibration) {
    const Matrix chances = noisy_probabilities(own.model, loop.space.coefficients_of(pilot.state), pilot.noise);
    scorer.adapt_to(chances);
    estimate = scorer.estimate(probe);
    if (!own.pulses_converged || !scorer.determined(estimate)) return;
    Matrix influence = sample.design().map().forward(estimate.score.coefficients);
    add_padded(influence, 1, estimate.score.extras[0]);
    weight = 1 / (variance_under(sample, chances, influence) + 1e-100);
  }

  std::int64_t end_row;
  Measurements data;
  Fitted own;
  Sample sample;
  std::optional<Calibration> calibration;
  Scorer scorer;
  LinearEstimate estimate;
  // The inverse of the variance that was expected; 0 if the round does not fix the quantity.
  double weight = 0;
};

// Cochran's Q. Each round is judged by the wider side of its own interval, as a small one may show no variance by
// chance.
bool disagree(const std::list<Round>& rounds) {
  Vector values = Vector::Zero(std::ssize(rounds));
  Vector weights = Vector::Zero(std::ssize(rounds));
  for (Index k = 0; const Round& round : rounds) {
    const std::optional<Interval> own = round.scorer.interval(round.estimate, round.scorer.noise_of(round.estimate));
    values[k] = round.estimate.value;
    if (own) weights[k] = std::pow(own->cautious_error(values[k]), -2);
    ++k;
  }
  const Index judged = (weights.array() > 0).count();
  if (judged < 2) return false;
  const double mean = weights.dot(values) / weights.sum();
  const double sum = weights.dot((values.array() - mean).square().matrix());
  return chi_square_tail(sum, static_cast<double>(judged - 1)) < kAlarmBelow;
}

// The turns of the state are seen best by one fit of all rows.
double turn_shift_of(const Loop& loop, const Measurements& rows, const std::list<Round>& rounds) {
  std::vector<std::int64_t> round_of_row;
  for (const Round& round : rounds) round_of_row.resize(round.end_row, round.end_row);
  round_of_row.resize(rows.size(), rounds.back().end_row);
  const std::vector<RepeatedAxes> axes = axes_by_repeat(rows, round_of_row, {});
  const Fitted all = fit_of(loop, rows);
  const Sample sample{all.model, rows, all.linear, all.linear.design->leverage()};
  return Repeats(sample, axes)
      .errors_of(Scorer(sample).unadapted(rounds.back().estimate.probe).score)
      .scatter.turn_shift;
}

Scatter scatter_of(const std::list<Round>& rounds, const Vector& shares, double mean) {
  RepeatSums sums{shares, shares, shares.cwiseAbs2()};
  for (Index k = 0; const Round& round : rounds) sums.residuals[k++] *= round.estimate.value - mean;
  return ClusterErrors(sums).scatter;
}

RoundsEstimate combined(const Loop& loop, const Measurements& rows, const std::list<Round>& rounds,
                        Tangent::Side side) {
  if (rounds.empty()) return {};
  // The tangents of any other quantity differ between the rounds, and so may their means.
  const bool rounds_disagree = side == Tangent::Side::kExact && disagree(rounds);
  const bool holds_scatter = loop.options.repeats || rounds_disagree;
  // A round whose shot noise is small is no closer to the mean of a state that wanders.
  Vector shares(rounds.size());
  for (Index k = 0; const Round& round : rounds) shares[k++] = holds_scatter ? round.data.shot_count() : round.weight;
  shares /= shares.sum();
  ScoreNoise noise;
  double value = 0;
  double margin = 0;
  for (Index k = 0; const Round& round : rounds) {
    const LinearEstimate part = combination({&round.estimate, 1}, shares.segment(k++, 1));
    value += part.value;
    margin += round.scorer.margin(part);
    noise.add(round.scorer.noise_of(part));
  }
  double caution = 1;
  if (holds_scatter) {
    Scatter scatter = scatter_of(rounds, shares, value);
    if (scatter.known) scatter.turn_shift = turn_shift_of(loop, rows, rounds);
    noise.set_scatter(scatter);
    caution = caution_in_stopping(scatter.freedom);
  }
  Quantity quantity{{value, true, value}, loop.options.quantity};
  quantity.convex = side == Tangent::Side::kBelow;
  if (std::optional<Interval> error = noise.interval()) {
    error->low *= caution;
    error->high *= caution;
    constexpr double kUnbounded = 1e12;
    Interval& interval = quantity.interval.emplace(around(value, *error, margin));
    interval.high_is_extreme = side == Tangent::Side::kBelow;
    interval.low_is_extreme = side == Tangent::Side::kAbove;
    if (interval.high_is_extreme) interval.high = kUnbounded;
    if (interval.low_is_extreme) interval.low = -kUnbounded;
  }
  return {quantity, rounds_disagree};
}

}  // namespace

Pilot pilot_before(const Loop& loop, const Measurements& rows, std::int64_t end) {
  const StateSpace& space = loop.space;
  const std::optional<Operator>& target = loop.options.analysis.target;
  const Blocks aim = target ? in_largest_block(space, nearest_state(checked_state(*target))) : Blocks();
  if (end == 0) return target ? Pilot{aim, loop.options.noise} : Pilot{space.mixed(), 1};

  // A guess need not be the very likeliest state.
  constexpr StoppingRule kRough{.tolerance = 1, .most_iterations = 300};
  const Measurements data = pooled(rows, 0, end);
  const Fitted earlier = fit_of(loop, data);
  const Blocks likeliest = maximise_likelihood(*likelihood_of(earlier.model, data, earlier.linear),
                                               space.state_of(earlier.linear.coefficients), kRough)
                               .state;
  // About the weight that n shots can miss in the other levels.
  const double missed = std::min(0.5, std::sqrt(static_cast<double>(space.spin().dimension()) / data.shot_count()) / 2);
  const double fidelity = target ? inner(aim, likeliest) / inner(aim, aim) : 0;
  if (fidelity < kNearTarget) return {likeliest, missed};
  // The estimate's noise is as large as its distance from the target, so half of that is taken for white noise.
  return {mixture(0.5, likeliest, 0.5, aim), std::max(1 - fidelity, missed) / 2};
}

std::optional<Tangent> tangent_at(const Loop& loop, const Pilot& pilot) {
  const std::string& name = loop.options.quantity;
  if (name == "rho") return std::nullopt;
  const Spin spin = loop.space.spin();
  // Any state with a mean spin shows whether the quantity is linear.
  Blocks state = mixture(1 - pilot.noise, pilot.state, pilot.noise, loop.space.mixed());
  if (!is_informed(pilot)) state[0] += pure_state(dicke_ket(spin, spin.j()));
  Tangent tangent = tangent_of(name, {loop.options.analysis, loop.space, state});
  return is_informed(pilot) || tangent.side == Tangent::Side::kExact ? std::optional(tangent) : std::nullopt;
}

RoundsEstimate estimate_from_rounds(const Loop& loop, const Measurements& rows, std::span<const std::int64_t> ends) {
  std::list<Round> rounds;
  std::int64_t first = 0;
  Pilot pilot = pilot_before(loop, rows, 0);
  std::optional<Tangent> tangent = tangent_at(loop, pilot);
  std::vector<double> shots_before(rows.size() + 1);
  std::partial_sum(rows.shots().begin(), rows.shots().end(), shots_before.begin() + 1);
  for (const std::int64_t end : ends) {
    const bool is_last = end == rows.size();
    const double shots = shots_before[end] - shots_before[first];
    if (shots == 0 || (shots < kLeastGrowth * shots_before[first] && !is_last)) continue;
    if (tangent) {
      rounds.emplace_back(loop, rows, first, end, pilot, tangent->probe);
      if (rounds.back().weight == 0) {
        rounds.pop_back();
        continue;
      }
    }
    if (is_last) break;
    first = end;
    pilot = pilot_before(loop, rows, first);
    tangent = tangent_at(loop, pilot);
  }
  return tangent ? combined(loop, rows, rounds, tangent->side) : RoundsEstimate();
}

}  // namespace spintomo::detail
