#include "statistics/scorer.h"

#include "spintomo/spin/rotations.h"
#include "spintomo/spin/states.h"
#include "statistics/adapted_scores.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

const Directions kSpareAxes = oracle::random_axes(20, 3);

TEST(Scorer, AdaptedScoresAreUnbiasedInAnyStateAndReachCramerAndRaosBoundInTheirOwn) {
  const Operator pilot = oracle::noisy(random_state(spin_of(3), 1), 0.05);
  const Operator observable = random_state(spin_of(3), 1);
  for (const Operator& rho : {pilot, random_state(spin_of(3), 2, 2)}) {
    const Sampled sampled(oracle::with_shots(oracle::tomogram(rho, kSpareAxes), kSpareAxes, {1000, 3000}));
    Scorer scorer(sampled.sample);
    scorer.adapt_to(oracle::tomogram(pilot, kSpareAxes));
    const LinearEstimate estimate = scorer.estimate(sampled.probe_of(observable));
    EXPECT_THAT(estimate.value, close_to(oracle::trace_of_product(rho, observable), 1e-10));
    const double bound = oracle::cramer_rao(rho, kSpareAxes, {1000, 3000}, observable);
    EXPECT_GT(scorer.noise_of(estimate).variance(), bound);
    if (rho == pilot) {
      EXPECT_LT(scorer.noise_of(estimate).variance(), 1.005 * bound);
    }
  }
}

// Σ_axes weight · Σ_outcomes score · frequency, with each fold's scores on its own shots.
double summed_scores(const Scorer& scorer, const LinearEstimate& estimate) {
  const Sample& sample = scorer.sample();
  double sum = estimate.probe[0] * sample.fit.coefficients[0];
  for (int f = 0; f < Folds::kCount; ++f) {
    const Matrix influence = estimate.score.influence(sample.design(), f);
    sum += sample.design().dot(influence, product(sample.fit.to_moments, scorer.folds().frequencies(f)));
  }
  return sum;
}

TEST(Scorer, AnEstimateIsTheSumOfItsScoresOverTheShots) {
  const Operator target = random_state(spin_of(2), 1);
  const Sampled sampled(oracle::counted(oracle::drawn(oracle::tomogram(target, kSpareAxes), 48, 1), kSpareAxes));
  std::vector<Vector> probes;
  probes.reserve(Folds::kCount);
  for (int f = 0; f < Folds::kCount; ++f) probes.push_back(sampled.probe_of(random_state(spin_of(2), f + 5)));
  for (const std::optional<Operator>& aim : {std::optional(target), std::optional<Operator>()}) {
    Scorer scorer(sampled.sample);
    scorer.adapt(aim);
    for (const LinearEstimate& estimate : {scorer.estimate(probes[0]), scorer.held_out(probes)})
      EXPECT_THAT(estimate.value, close_to(summed_scores(scorer, estimate), 1e-9));
    EXPECT_THAT(scorer.unadapted(probes[0]).value, close_to(expectation(probes[0], sampled.fit.coefficients)));
  }
}

TEST(Scorer, TheTargetIsThePilotWithTheNoiseThatTheDataShowUnlessThatPassesAQuarter) {
  const Operator target = oracle::noisy(random_state(spin_of(2), 1), 0.1);
  for (const double share : {0.2, 0.35, 0.45}) {
    const Operator rho = oracle::noisy(target, share);
    const Sampled sampled(oracle::ideal(rho, kSpareAxes, 500));
    const Vector probe = sampled.probe_of(target);
    Scorer scorer(sampled.sample);
    const double error = std::sqrt(scorer.noise_of(scorer.estimate(probe)).variance());
    const double noise = 1 - oracle::trace_of_product(rho, target) / target.squaredNorm() + error;
    scorer.adapt(target);
    const LinearEstimate estimate = scorer.estimate(probe);
    ASSERT_EQ(estimate.score.differs_by_fold(), share > 0.4) << noise;
    if (share > 0.4) continue;
    Scorer expected(sampled.sample);
    expected.adapt_to(oracle::tomogram(oracle::noisy(target, noise), kSpareAxes));
    EXPECT_LT(real_distance(estimate.score.extras[0], expected.estimate(probe).score.extras[0]), 1e-8);
  }
}

TEST(Scorer, TheMarginIsTheLengthOfWhatTheAxesMiss) {
  const Spin spin = spin_of(1);
  const Sampled sampled(oracle::ideal(qubit(0.6, 0, 0.5), {{0, 0}}, 400));
  const Scorer scorer(sampled.sample);
  for (const auto& [tilt, determined] : {std::pair(0.0029, true), {0.0031, false}}) {
    const LinearEstimate estimate = scorer.estimate(sampled.probe_of(40 * (spin_z(spin) + tilt * spin_x(spin))));
    const double missed = 40 * tilt / std::sqrt(2);
    EXPECT_EQ(scorer.determined(estimate), determined);
    const ScoreNoise noise = scorer.noise_of(estimate);
    EXPECT_THAT(scorer.interval(estimate, noise).value().low, close_to(10 + noise.interval().value().low - missed));
    EXPECT_THAT(scorer.interval(estimate, noise).value().high, close_to(10 + noise.interval().value().high + missed));
    EXPECT_THAT(scorer.margin(combination({&estimate, 1}, Vector{{-3}})), close_to(3 * missed));
  }
}

TEST(Scorer, TheBiasOfADetectorWithoutAnInverseWidensTheMargin) {
  const Spin spin = spin_of(2);
  const Axes grid = gauss_axes(spin);
  Sampled sampled(
      oracle::measured(oracle::tomogram(mixed_state(spin), grid.directions), grid, ValueKind::kPopulations));
  sampled.fit.bias = Vector{{0, 0.01, 0.03}};
  const Scorer scorer(sampled.sample);
  // On a quadrature, the influence of rank λ has the mean square 2λ + 1 times that of the probe.
  const LinearEstimate estimate = scorer.estimate(Vector{{5, 0, 3, 4, 0, 2, 0, 0, 0}});
  EXPECT_THAT(scorer.margin(estimate), close_to(0.01 * 5 * std::sqrt(3) + 0.03 * 2 * std::sqrt(5)));
}

}  // namespace
}  // namespace spintomo::detail
