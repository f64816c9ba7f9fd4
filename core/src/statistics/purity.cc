#include "statistics/purity.h"

#include "model/blocks.h"
#include "statistics/distributions.h"
#include "statistics/held_out.h"
#include "statistics/repeats.h"

namespace spintomo::detail {
namespace {

// The probe whose expectation in `state` is its purity.
Vector own_probe(const StateSpace& space, Blocks state) {
  for (int b = 0; b < std::ssize(state); ++b) state[b] /= space.copies(b);
  return space.probe_of(state);
}

// The product of the linear estimates from one fold and from the others is unbiased, and has the variance of a tangent
// of twice the size, or less. Adapting helps only the fold's own half of that noise, so its gain is counted twice.
std::optional<PurityEstimate> from_folds(const Scorer& scorer) {
  const StateSpace& space = scorer.sample().space();
  std::vector<Vector> probes;
  probes.reserve(Folds::kCount);
  for (int f = 0; f < Folds::kCount; ++f) probes.push_back(own_probe(space, space.state_of(scorer.folds().pilot(f))));
  LinearEstimate product = scorer.held_out(probes);
  double linear = 0;
  for (int f = 0; f < Folds::kCount; ++f) linear += expectation(probes[f], scorer.folds().held_out(f)) / Folds::kCount;
  product.value = 2 * product.value - linear;
  ScoreNoise noise = scorer.noise_of(product);
  // With linear scores, the part of the variance that comes from the probes' own noise counts only twice. Adapted
  // scores can be so quiet that the correction's noise shows beside theirs: up to 9% more variance in the coverage
  // study.
  constexpr double kAdaptedMargin = 1.15;
  noise.scale_variance(scorer.adapted() ? 4 * kAdaptedMargin : 4 - 2 * noise_share_of(probes));
  const std::optional<Interval> interval = scorer.interval(product, noise);
  return interval ? std::optional(PurityEstimate{product.value, interval}) : std::nullopt;
}

// The tangent at the estimate has the variance 4ρᵀCρ + 4 Tr C² and its own lopsided interval. It can be short by chance
// where the state is small beside its noise, so the estimate's own 2 Tr C² is added.
std::optional<PurityEstimate> from_repeats(const Scorer& scorer, const NoiseSurvey& survey, bool with_interval) {
  const Repeats& repeats = *scorer.sample().repeats;
  if (!repeats.show_scatter()) return std::nullopt;
  const Vector& fit = scorer.sample().fit.coefficients;
  PurityEstimate purity{fit.squaredNorm() - repeats.total_variance(), std::nullopt};
  std::optional<Interval> error = with_interval ? scorer.noise_of(scorer.unadapted(2 * fit)).interval() : std::nullopt;
  if (!error) return purity;
  const double square_trace = std::max(survey.square_trace, repeats.square_trace());
  const double least_error = std::sqrt(2 * square_trace * (1 + 1 / repeats.freedom()) + survey.pair_variance);
  error->standard_error = std::max(error->standard_error, least_error);
  error->low = -std::hypot(error->low, kZ95 * least_error);
  error->high = std::hypot(error->high, kZ95 * least_error);
  purity.interval = around(purity.unbiased, *error);
  return purity;
}

}  // namespace

Interval purity_interval(double estimate, double least, double floor, double slope) {
  constexpr double kRounding = 1e-12;
  const double above = estimate - least;
  // The roots of the quadratic where V rises, and the ends where it is flat.
  const double shift = kZ95 * kZ95 * slope / 2;
  const double half = std::sqrt(std::max(0.0, shift * shift + kZ95 * kZ95 * (floor + slope * above)));
  const double flat = kZ95 * std::sqrt(floor) + kRounding;
  const double low = above > flat ? estimate + shift - half : estimate - flat;
  const double high = above > -flat ? estimate + shift + half : estimate + flat;
  return {std::sqrt(floor + slope * std::max(above, 0.0)), low, high};
}

double purity_of(const StateSpace& space, const Blocks& state) {
  double sum = 0;
  for (int b = 0; b < std::ssize(state); ++b) sum += state[b].squaredNorm() / space.copies(b);
  return sum;
}

std::optional<PurityEstimate> estimate_purity(const Scorer& scorer, const NoiseSurvey& survey, bool with_interval) {
  const Sample& sample = scorer.sample();
  if (sample.space().of_particles()) return with_interval ? from_folds(scorer) : std::nullopt;
  if (sample.repeats != nullptr) return from_repeats(scorer, survey, with_interval);
  if (!survey.total_variance || sample.leverage->rough()) return std::nullopt;
  const Vector& fit = sample.fit.coefficients;
  const double least = fit[0] * fit[0];
  const double length = std::max(fit.squaredNorm() - least, 1e-300);
  const double noise_share = std::clamp(*survey.total_variance / length, 0.0, 1.0);
  // Adapted scores help only the part 4ρᵀCρ, and their folds add to the other. So they serve only where that is
  // small beside the state.
  constexpr double kLittleNoise = 0.02;
  if (with_interval && scorer.adapted() && noise_share < kLittleNoise) return from_folds(scorer);
  PurityEstimate purity{fit.squaredNorm() - *survey.total_variance, std::nullopt};
  if (!with_interval) return purity;

  const LinearEstimate tangent = scorer.unadapted(fit);
  const std::optional<Interval> error = scorer.noise_of(tangent).interval();
  if (!error) return purity;
  // The tangent's interval is wider than z standard errors where its variance is itself uncertain.
  const double of_tangent = 4 * std::pow((error->high - error->low) / (2 * kZ95), 2);
  // That is 4ρᵀCρ + 4 Tr C². The survey's Tr C² is the mixed state's, and a peaked state can have far more. So the
  // noise's share of whatever the tangent shows beyond that counts too.
  const double floor = 2 * survey.square_trace;
  const double unexplained = std::max(of_tangent - 2 * floor, 0.0);
  const double least_variance = floor + survey.pair_variance + noise_share * unexplained;
  purity.interval = purity_interval(purity.unbiased, least, least_variance, of_tangent / length);
  return purity;
}

}  // namespace spintomo::detail
