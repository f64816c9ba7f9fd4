#include "statistics/purity.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

PurityEstimate purity_from(const Measurements& data, const ReconstructOptions& options = {}) {
  const Sampled sampled(data, options);
  Scorer scorer(sampled.sample);
  if (options.error_bars == ErrorBars::kAdapted) scorer.adapt(options.target);
  return estimate_purity(scorer, NoiseSurvey(sampled.sample), true).value();
}

TEST(Purity, AtEachEndTheEstimateIsZStandardErrorsAway) {
  for (const double estimate : {0.05, 0.2, 0.3, 0.45, 0.9}) {
    const auto error_at = [](double purity) { return std::sqrt(0.0016 + 0.02 * std::max(purity - 0.25, 0.0)); };
    const Interval interval = purity_interval(estimate, 0.25, 0.0016, 0.02);
    EXPECT_THAT(estimate - interval.low, close_to(kZ * error_at(interval.low))) << estimate;
    EXPECT_THAT(interval.high - estimate, close_to(kZ * error_at(interval.high))) << estimate;
    EXPECT_THAT(interval.standard_error, close_to(error_at(estimate)));
  }
}

TEST(Purity, IsUnbiasedOverAllOutcomes) {
  const Operator rho = qubit(0.5, -0.3, 0.6);
  for (const auto& [axes, shots] : {std::pair(oracle::random_axes(4, 1), 3), {oracle::random_axes(7, 1), 1}}) {
    double mean = 0;
    oracle::for_each_outcome(oracle::tomogram(rho, axes), shots,
                             [&, &each = axes](const Matrix& counts, double chance) {
                               mean += chance * purity_from(oracle::counted(counts, each)).unbiased;
                             });
    EXPECT_THAT(mean, close_to(0.85, 1e-9)) << shots;
  }
}

// For a spin 1/2 on x, y and z it is (1 + Σ r²)/2, and each r has the variance v = (1 − r²)/n.
TEST(Purity, ItsVarianceHasAFloorAtTheMixedState) {
  const Interval mixed = purity_from(oracle::ideal(qubit(0, 0, 0), kXyzAxes, 1000)).interval.value();
  EXPECT_THAT(mixed.standard_error, close_to(std::sqrt(3 / 2.0) / 1000));
  const Interval near = purity_from(oracle::ideal(qubit(0.3, 0, 0), kXyzAxes, 400)).interval.value();
  const double v = 0.91 / 400;
  // The estimate of r² loses the noise of all three axes, and the floor gains that share of the tangent's variance.
  const double noise = (0.91 + 2) / 399;
  const double floor = 1.5 / (400.0 * 400);
  const double variance = floor + (0.09 - noise) * v + noise / 0.09 * (0.09 * v - 2 * floor);
  EXPECT_THAT(near.standard_error, close_to(std::sqrt(variance), 5e-3));
}

TEST(Purity, FromFoldsItHasTheVarianceOfTwiceItsTangent) {
  const Directions axes = oracle::random_axes(12, 1);
  const Operator rho = oracle::noisy(random_state(spin_of(2), 1), 0.1);
  ReconstructOptions adapted;
  adapted.error_bars = ErrorBars::kAdapted;
  const PurityEstimate found = purity_from(oracle::ideal(rho, axes, 1e6), adapted);
  const double error = 2 * std::sqrt(oracle::cramer_rao(rho, axes, {1e6}, rho));
  EXPECT_NEAR(found.unbiased, rho.squaredNorm(), 0.02 * error);
  EXPECT_THAT(found.interval.value().standard_error, close_to(std::sqrt(1.15) * error, 0.01));
  // Where the noise is a fair part of the state, the folds would cost more than adapting gains.
  EXPECT_EQ(purity_from(oracle::ideal(rho, axes, 30), adapted).unbiased,
            purity_from(oracle::ideal(rho, axes, 30)).unbiased);
}

TEST(Purity, OfParticlesItsIntervalMatchesItsScatter) {
  ReconstructOptions particles;
  particles.particles = true;
  const Directions axes = oracle::random_axes(30, 1);
  // Three particles that are each up or down by chance: every block counts with its copies.
  const Matrix chances = Vector{{1, 3, 3, 1}}.replicate(1, 30);
  double sum = 0;
  double squares = 0;
  double stated = 0;
  for (int seed = 0; seed < 150; ++seed) {
    const PurityEstimate found = purity_from(oracle::counted(oracle::drawn(chances, 40, seed), axes), particles);
    sum += found.unbiased - 0.125;
    squares += std::pow(found.unbiased - 0.125, 2);
    stated += std::pow(found.interval.value().standard_error, 2);
  }
  EXPECT_LT(std::abs(sum), 3 * std::sqrt(squares));
  EXPECT_THAT(stated / squares, AllOf(testing::Gt(0.8), testing::Lt(2)));
}

}  // namespace
}  // namespace spintomo::detail
