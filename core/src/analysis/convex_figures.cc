#include "analysis/convex_figures.h"

#include "analysis/fisher.h"
#include "analysis/negativity.h"
#include "model/blocks.h"
#include "statistics/distributions.h"
#include "statistics/held_out.h"

namespace spintomo::detail {
namespace {

// The Fisher bound is the best of three, from folds, squeezing and coherence. The first is therefore taken at 99.5% in
// place of 97.5% (Bonferroni), and this is the ratio of those normal quantiles.
constexpr double kBestOfThreeMargin = 2.576 / kZ95;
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
  const std::optional<LowerBound> lower = held_out_bound(*subject.scorer, [&](const Vector& pilot) {
    return tangent(space.coefficients_of(Projection(space.state_of(pilot)).state()));
  });
  const std::optional<AtEstimate> upper =
      at_estimate(*subject.scorer, tangent(subject.scorer->sample().fit.coefficients));
  if (!lower || !upper) return;
  const double side = std::max(upper->upper_side, kZ95 * lower->standard_error);
  figure.interval = convex_interval(*lower, upper->value + side, most);
}

std::optional<LowerBound> fisher_from_folds(const Scorer& scorer) {
  const StateSpace& space = scorer.sample().space();
  std::optional<LowerBound> lower = held_out_bound(scorer, [&](const Vector& pilot) {
    // The logarithmic derivative is wild between eigenvalues that are only noise, and white noise tames it.
    const Projection nearest(space.state_of(pilot));
    const double noise = std::clamp(nearest.distance, 1e-12, 0.5);
    return space.probe_of(FisherAnalysis(mixture(1 - noise, nearest.state(), noise, space.mixed())).gradient());
  });
  if (lower) lower->low = lower->estimate - kBestOfThreeMargin * (lower->estimate - lower->low);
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

}  // namespace

Estimate fisher_figure(const Subject& subject, std::optional<double> least, Direction& axis) {
  const Blocks physical = is_physical(subject.eigenvalues) ? subject.state : Projection(subject.state).state();
  const FisherInformation best = FisherAnalysis(physical).best();
  axis = best.axis;
  Estimate figure{best.value, subject.complete};
  figure.convex = true;
  const std::optional<LowerBound> held_out =
      can_be_bounded(subject) ? fisher_from_folds(*subject.scorer) : std::nullopt;
  if (!held_out && !least) return figure;

  LowerBound lower = held_out.value_or(LowerBound());
  lower.low = std::max(lower.low, least.value_or(0));
  const std::optional<AtEstimate> upper = held_out ? fisher_at_estimate(*subject.scorer) : std::nullopt;
  if (upper) figure.unbiased = bias_corrected(upper->value, lower.estimate);
  const double most = std::pow(subject.space.spin().two_j(), 2) * (1 + kLeastGap);
  figure.interval = convex_interval(lower, upper ? upper_end_by_root(*upper) : INFINITY, most);
  return figure;
}

Estimate negativity_figure(const Subject& subject, Effort effort) {
  const Spin spin = subject.space.spin();
  Estimate figure{wigner_negativity(Multipoles(spin, subject.coefficients)), subject.complete};
  // By Cauchy and Schwarz, as d/4π ∫W² is the purity.
  const double most = (std::sqrt(spin.dimension()) - 1) / 2;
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
  const auto less_target = [&](Blocks state) {
    state[0] -= target;
    return state;
  };
  Estimate figure{eigenvalues_of(less_target(subject.state)).cwiseAbs().sum() / 2, subject.complete};
  // The distance is the most that any projector shows of the difference.
  const auto tangent = [&](const Vector& at) {
    Blocks projector = less_target(space.state_of(at));
    for (Operator& block : projector) {
      const auto [values, vectors] = hermitian_spectrum(block);
      block = from_spectrum(vectors, (values.array() > 0).cast<Complex>());
    }
    Vector probe = space.probe_of(projector);
    probe[0] -= inner({projector[0]}, {target}) * std::sqrt(space.spin().dimension());
    return probe;
  };
  bound_everywhere(subject, effort, 1, tangent, figure);
  return figure;
}

}  // namespace spintomo::detail
