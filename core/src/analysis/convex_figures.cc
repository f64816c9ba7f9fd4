#include "analysis/convex_figures.h"

#include "analysis/fisher.h"
#include "analysis/negativity.h"
#include "analysis/positivity_bounds.h"
#include "model/blocks.h"
#include "statistics/distributions.h"
#include "statistics/held_out.h"
#include "statistics/purity.h"

namespace spintomo::detail {
namespace {

// Keeps an interval from being empty, and rounding from taking a value past the largest possible.
constexpr double kLeastGap = 1e-9;

// Within 0 and `most`. An infinite `high` is no bound.
Interval convex_interval(const LowerBound& lower, double high, double most) {
  Interval interval{lower.standard_error, std::clamp(lower.low, 0.0, most * (1 - kLeastGap))};
  interval.high = std::clamp(high, interval.low + 1e-12, most);
  interval.low_is_extreme = interval.low == 0;
  interval.high_is_extreme = !(high < most);
  return interval;
}

// A convex function's tangent at the truth is below it at the estimate. So the value there gives the upper end, with
// the noise of the tangent at the estimate.
struct AtEstimate {
  double value = 0;
  double upper_side = 0;
};

std::optional<AtEstimate> at_estimate(const Scorer& scorer, const Vector& tangent) {
  const LinearEstimate estimate = scorer.unadapted(tangent);
  const std::optional<Interval> interval = scorer.interval(estimate, scorer.noise_of(estimate));
  if (!interval) return std::nullopt;
  return AtEstimate{estimate.value, interval->high - estimate.value};
}

bool can_be_bounded(const Subject& subject) { return subject.scorer != nullptr && subject.complete; }

// `tangent` gives the probe of the tangent at the coefficients of a Hermitian operator.
void bound_everywhere(const Subject& subject, Effort effort, double most,
                      const std::function<Vector(const Vector&)>& tangent, Estimate& figure) {
  figure.convex = true;
  if (!can_be_bounded(subject)) return;
  if (effort == Effort::kQuick) {
    if (subject.scorer->sample().has_shots()) figure.interval = convex_interval({}, INFINITY, most);
    return;
  }
  const StateSpace& space = subject.space;
  const std::optional<LowerBound> lower = held_out_bound(
      *subject.scorer, [&](const Projection& pilot) { return tangent(space.coefficients_of(pilot.state())); });
  const std::optional<AtEstimate> upper =
      at_estimate(*subject.scorer, tangent(subject.scorer->sample().fit.coefficients));
  if (!lower || !upper) return;
  const double side = std::max(upper->upper_side, kZ95 * lower->standard_error);
  figure.interval = convex_interval(*lower, upper->value + side, most);
}

std::optional<LowerBound> fisher_from_folds(const Subject& subject) {
  const StateSpace& space = subject.space;
  const Blocks mixed = space.mixed();
  std::optional<LowerBound> lower = held_out_bound(*subject.scorer, [&](const Projection& pilot) {
    // The logarithmic derivative is wild between eigenvalues that are only noise, and white noise tames it.
    const double noise = std::clamp(pilot.distance, 1e-12, 0.5);
    Spectra noisy = pilot.spectra;
    for (std::size_t b = 0; b < noisy.size(); ++b)
      noisy[b].values = (1 - noise) * noisy[b].values + noise * mixed[b].diagonal().real();
    return space.probe_of(FisherAnalysis(std::move(noisy)).gradient());
  });
  // The figure is the best of three bounds: from the folds, the squeezing and the coherence.
  if (lower) lower->low = subject.stricter_low(lower->estimate, lower->low);
  return lower;
}

std::optional<AtEstimate> fisher_at_estimate(const Scorer& scorer) {
  const StateSpace& space = scorer.sample().space();
  const Blocks estimate = space.state_of(scorer.sample().fit.coefficients);
  // Beyond two levels, the maximum over tangents is infinite where the estimate has a negative eigenvalue.
  if (space.spin().two_j() > 1 && !(eigenvalues_of(estimate).minCoeff() > 0)) return std::nullopt;
  return at_estimate(scorer, space.probe_of(FisherAnalysis(estimate).gradient()));
}

// The root of the information is convex too, and its tangent does not flatten out at zero.
double upper_end_by_root(const AtEstimate& upper) {
  if (!(upper.value > 0)) return INFINITY;
  const double root = std::sqrt(upper.value);
  return std::pow(root + upper.upper_side / (2 * root), 2);
}

double most_fisher_information(Spin spin) { return std::pow(spin.two_j(), 2) * (1 + kLeastGap); }

// By Cauchy and Schwarz, as d/4π ∫W² is the purity.
double most_negativity(Spin spin) { return (std::sqrt(spin.dimension()) - 1) / 2; }

Blocks less_target(Blocks state, const Operator& target) {
  state[0] -= target;
  return state;
}

// The distance is the most that any projector shows of the difference.
Blocks trace_distance_tangent(const Blocks& state, const Operator& target) {
  // Where neither state has any weight, rounding must not choose the projector.
  constexpr double kRoundingOfZero = 1e-12;
  Blocks tangent = less_target(state, target);
  for (Operator& block : tangent) {
    const auto [values, vectors] = hermitian_spectrum(block);
    block = from_spectrum(vectors, (values.array() > kRoundingOfZero).cast<Complex>());
  }
  const double of_target = inner({tangent[0]}, {target});
  for (Operator& block : tangent) block.diagonal().array() -= of_target;
  return tangent;
}

}  // namespace

Estimate fisher_figure(const Subject& subject, Direction& axis) {
  const FisherInformation best = FisherAnalysis(subject.nearest_physical()).best();
  axis = best.axis;
  Estimate figure{best.value, subject.complete};
  figure.convex = true;
  const std::optional<LowerBound> lower = can_be_bounded(subject) ? fisher_from_folds(subject) : std::nullopt;
  if (!lower) return figure;
  const std::optional<AtEstimate> upper = fisher_at_estimate(*subject.scorer);
  if (upper) figure.unbiased = bias_corrected(upper->value, lower->estimate);
  const double high = upper ? upper_end_by_root(*upper) : INFINITY;
  figure.interval = convex_interval(*lower, high, most_fisher_information(subject.space.spin()));
  return figure;
}

void raise_fisher_figure(const Subject& subject, double least, Estimate& figure) {
  if (figure.interval && figure.interval->low >= least) return;
  const Interval before = figure.interval.value_or(Interval{.high_is_extreme = true});
  figure.interval =
      convex_interval({.standard_error = before.standard_error, .low = least},
                      before.high_is_extreme ? INFINITY : before.high, most_fisher_information(subject.space.spin()));
  figure.interval->from_positivity = before.from_positivity;
}

void bound_fisher_figure(const Subject& subject, Estimate& figure) {
  const auto tangent = [&](const Blocks& pilot) {
    Blocks gradient = FisherAnalysis(hedged(subject.space, pilot)).gradient();
    // A total spin of zero has no information.
    gradient.resize(pilot.size(), Operator::Zero(1, 1));
    return gradient;
  };
  const double most = most_fisher_information(subject.space.spin());
  bound_by_witnesses(subject, {.below = tangent, .most = most}, "fisher_information", figure);
  Interval& interval = figure.interval.value();
  interval.low = std::max(stricter_low_of(subject, figure).value(), 0.0);
  interval.low_is_extreme = interval.low == 0;
}

void bound_purity(const Subject& subject, Estimate& figure) {
  const StateSpace& space = subject.space;
  const auto tangent = [&space](Blocks pilot) {
    const double purity = purity_of(space, pilot);
    for (int b = 0; b < space.block_count(); ++b) {
      pilot[b] *= 2 / space.copies(b);
      pilot[b].diagonal().array() -= purity;
    }
    return pilot;
  };
  const double least = space.of_particles() ? std::exp2(-space.spin().two_j()) : 1.0 / space.spin().dimension();
  bound_by_witnesses(subject, {.below = tangent, .least = least}, "purity", figure);
}

void bound_negativity(const Subject& subject, Estimate& figure) {
  const StateSpace& space = subject.space;
  const NegativityTangents tangents(space.spin());
  const auto tangent = [&](const Blocks& pilot) {
    return space.observable_of((1 - NegativityTangents::kQuadratureError) * tangents.at(space.coefficients_of(pilot)));
  };
  bound_by_witnesses(subject, {.below = tangent, .most = most_negativity(space.spin())}, "wigner_negativity", figure);
}

void bound_trace_distance(const Subject& subject, const Operator& target, Estimate& figure) {
  const auto tangent = [&target](const Blocks& pilot) { return trace_distance_tangent(pilot, target); };
  bound_by_witnesses(subject, {.below = tangent}, "trace_distance", figure);
}

Estimate negativity_figure(const Subject& subject, Effort effort) {
  const Spin spin = subject.space.spin();
  Estimate figure{wigner_negativity(Multipoles(spin, subject.coefficients)), subject.complete};
  const double most = most_negativity(spin);
  std::optional<NegativityTangents> tangents;
  if (effort == Effort::kFull && can_be_bounded(subject)) tangents.emplace(spin);
  const auto tangent = [&](const Vector& at) { return tangents.value().at(at); };
  bound_everywhere(subject, effort, most, tangent, figure);
  if (!figure.interval) return figure;
  figure.interval->low *= 1 - NegativityTangents::kQuadratureError;
  figure.interval->high = std::min(most, figure.interval->high * (1 + NegativityTangents::kQuadratureError));
  return figure;
}

Estimate trace_distance_figure(const Subject& subject, const Operator& target, Effort effort) {
  const StateSpace& space = subject.space;
  Estimate figure{eigenvalues_of(less_target(subject.state, target)).cwiseAbs().sum() / 2, subject.complete};
  const auto tangent = [&](const Vector& at) {
    return space.probe_of(trace_distance_tangent(space.state_of(at), target));
  };
  bound_everywhere(subject, effort, 1, tangent, figure);
  return figure;
}

}  // namespace spintomo::detail
