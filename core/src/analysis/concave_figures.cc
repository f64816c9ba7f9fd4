#include "analysis/concave_figures.h"

#include "analysis/positivity_bounds.h"
#include "analysis/spectral_function.h"
#include "model/blocks.h"
#include "spintomo/analysis/state_functions.h"
#include "statistics/distributions.h"
#include "statistics/held_out.h"

namespace spintomo::detail {
namespace {

using Modes = SpectralFunction::Modes;

// Data without noise are taken to have this much.
constexpr double kLeastEigenvalueError = 1e-12;

// The greatest standard error of an eigenvalue over its scale, of a few from the largest to the smallest.
double eigenvalue_error(const Subject& subject, const Modes& modes) {
  constexpr Index kMostTried = 4;
  const Index count = modes.values.size();
  const Index tried = std::min(count, kMostTried);
  std::vector<LinearEstimate> estimates;
  for (Index k = 0; k < tried; ++k) {
    const Index mode = k * (count - 1) / std::max<Index>(tried - 1, 1);
    const Vector weights = Vector::Unit(count, mode) / modes.scales[mode];
    const Vector probe = subject.space.probe_of(SpectralFunction::weighted_projectors(modes, weights));
    estimates.push_back(subject.scorer->unadapted(probe));
  }
  double error = kLeastEigenvalueError;
  for (const ScoreNoise& noise : subject.scorer->noise(estimates).each)
    error = std::max(error, std::sqrt(noise.variance()));
  return error;
}

// The tangent at the truth lies above the function at the estimate, so that value less the tangent's noise is a lower
// end. Two things keep the noise from being understated. Within the noise of zero, where the term is infinitely steep,
// its chord takes its place. Further out, the slope is that of the chord from the eigenvalue's own lower end.
std::optional<double> concave_lower_end(const Subject& subject, const SpectralFunction& function, const Modes& modes,
                                        double error) {
  const double floor = std::max(error, -modes.values.cwiseQuotient(modes.scales).minCoeff());
  Vector slopes(modes.values.size());
  double intercept = 0;
  for (Index k = 0; k < slopes.size(); ++k) {
    const double top = std::max(modes.values[k], floor * modes.scales[k]);
    const double bottom = top > modes.values[k] ? 0 : std::max(top - kZ95 * error * modes.scales[k], 0.0);
    slopes[k] = (function.term(top) - function.term(bottom)) / (top - bottom);
    intercept += function.term(top) - slopes[k] * top;
  }
  const Blocks chords = function.with_linear_part(SpectralFunction::weighted_projectors(modes, slopes));
  const Scorer& scorer = *subject.scorer;
  const LinearEstimate estimate = scorer.unadapted(subject.space.probe_of(chords));
  const std::optional<Interval> interval = scorer.interval(estimate, scorer.noise_of(estimate));
  return interval ? std::optional(function.of_sum(intercept + interval->low)) : std::nullopt;
}

void add_concave_interval(const Subject& subject, const SpectralFunction& function, double least, Estimate& figure) {
  const StateSpace& space = subject.space;
  const Modes modes = function.modes_of(space.state_of(subject.scorer->sample().fit.coefficients));
  const double error = eigenvalue_error(subject, modes);
  const std::optional<double> lower = concave_lower_end(subject, function, modes, error);
  const std::optional<LowerBound> negative = held_out_bound(*subject.scorer, [&](const Projection& pilot) -> Vector {
    return -space.probe_of(function.tangent(function.modes_of(pilot), error));
  });
  if (!lower || !negative) return;
  const double low = std::clamp(std::max(*lower, least), 0.0, function.most());
  const double high = std::clamp(-negative->low, 0.0, function.most());
  figure.interval = {negative->standard_error, std::min(low, high), std::max(low, high), low == 0,
                     high == function.most()};
}

bool gets_concave_interval(const Subject& subject, Effort effort) {
  return effort == Effort::kFull && subject.scorer != nullptr && subject.complete;
}

Witnesses::Tangent tangent_at_pilot(const Subject& subject, const SpectralFunction& function) {
  return [&](const Blocks& pilot) { return function.tangent(function.modes_of(hedged(subject.space, pilot)), 0); };
}

}  // namespace

Estimate entropy_figure(const Subject& subject, Effort effort, double least) {
  const Blocks state = subject.nearest_physical();
  Estimate figure{entropy(is_physical(subject.eigenvalues) ? subject.eigenvalues : eigenvalues_of(state)),
                  subject.complete};
  for (int b = 1; b < subject.space.block_count(); ++b)
    figure.value += state[b].trace().real() * std::log(subject.space.copies(b));
  if (gets_concave_interval(subject, effort))
    add_concave_interval(subject, SpectralFunction::entropy(subject.space), least, figure);
  return figure;
}

Estimate mixed_fidelity_figure(const Subject& subject, const Operator& target, Effort effort) {
  Estimate figure{fidelity(subject.nearest_physical()[0], target), subject.complete};
  if (!gets_concave_interval(subject, effort)) return figure;
  // The fidelity is at least Tr ρσ, and nearly that if either state is nearly pure.
  const Vector probe = subject.space.probe_of({target});
  const Estimate overlap = subject.linear({&probe, 1})[0];
  const double least = overlap.interval ? overlap.interval->low : overlap.unbiased.value_or(0);
  add_concave_interval(subject, SpectralFunction::fidelity_to(subject.space, target), least, figure);
  return figure;
}

void bound_entropy(const Subject& subject, Estimate& figure) {
  const SpectralFunction function = SpectralFunction::entropy(subject.space);
  const Sides sides{.above = tangent_at_pilot(subject, function), .most = function.most()};
  bound_by_witnesses(subject, sides, "entropy", figure);
}

void bound_mixed_fidelity(const Subject& subject, const Operator& target, Estimate& figure) {
  const SpectralFunction function = SpectralFunction::fidelity_to(subject.space, target);
  const auto overlap = [&](const Blocks&) { return in_largest_block(subject.space, target); };
  bound_by_witnesses(subject, {overlap, tangent_at_pilot(subject, function)}, "fidelity", figure);
}

}  // namespace spintomo::detail
