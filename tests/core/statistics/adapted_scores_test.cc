#include "statistics/adapted_scores.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

void expect_probabilities(const Matrix& found, const Operator& rho, const Directions& axes) {
  EXPECT_LT(real_distance(found, oracle::tomogram(rho, axes)), 1e-9);
}

TEST(Pilots, HaveAtLeastOnePerCentOfWhiteNoise) {
  const Operator rho = random_state(spin_of(3), 1);
  const Sampled sampled(oracle::ideal(rho, kXyzAxes, 100));
  for (const auto& [given, taken] : {std::pair(0.0, 0.01), {0.3, 0.3}, {2.0, 1.0}}) {
    expect_probabilities(noisy_probabilities(sampled.model, sampled.probe_of(rho), given), oracle::noisy(rho, taken),
                         kXyzAxes);
  }
}

TEST(Pilots, OnCompleteAxesTheyGetAsMuchNoiseAsTheProjectionMovedThem) {
  const Sampled sampled(oracle::ideal(qubit(0, 0, 0), kXyzAxes, 100));
  expect_probabilities(pilot_probabilities(sampled.sample, sampled.probe_of(qubit(0.72, 0, 0.96))),
                       oracle::noisy(qubit(0.6, 0, 0.8), 0.2 / std::sqrt(2)), kXyzAxes);
}

TEST(Pilots, OnIncompleteAxesTheNoiseFollowsTheShotsOrTheNegativeProbabilities) {
  const Directions axes = {{0, 0}, {kPi / 2, 0}};
  const Sampled sampled(oracle::ideal(qubit(0, 0, 0), axes, 300));
  // Three parameters are fixed, each with the variance 1/(2 · 600).
  expect_probabilities(pilot_probabilities(sampled.sample, sampled.probe_of(qubit(0.3, 0, 0.8))),
                       oracle::noisy(qubit(0.3, 0, 0.8), std::sqrt(3.0 / 1200)), axes);
  // The probabilities 1.1 and −0.1 on one of two axes give a fifth of noise.
  EXPECT_THAT(pilot_probabilities(sampled.sample, sampled.probe_of(qubit(0, 0, 1.2)))(1, 0),
              close_to(0.1 / (0.8 * 1.1 + 0.2)));
}

TEST(Pilots, FromTheOtherFoldsTheyKnowNothingOfTheirOwnShots) {
  const Sampled sampled(oracle::counted(Matrix{{5, 1}, {3, 0}}, {{0, 0}, {1, 0}}));
  const Folds folds(sampled.sample);
  const Matrix found = frequencies_of_other_folds(sampled.sample, folds, 2);
  const double ups = 5 - 8 * folds.frequencies(2)(0, 0);
  const double added = 8.0 / 27;
  EXPECT_THAT(found(0, 0), close_to((ups + added / 2) / (6 + added)));
  EXPECT_THAT(found(0, 1), close_to(0.5));
}

TEST(VarianceUnder, IsThatOfBinomialCounts) {
  const Sampled sampled(oracle::with_shots(Matrix::Constant(2, 2, 0.5), {{0, 0}, {1, 0}}, {100, 300}));
  // The influence a on f₁ = ±1/√2 has the variance 2a² p(1 − p) in one shot.
  const double variance = std::pow(0.25 * 3, 2) * 2 * 0.09 / 100 + std::pow(0.75 * 5, 2) * 2 * 0.21 / 300;
  EXPECT_THAT(variance_under(sampled.sample, Matrix{{0.9, 0.3}, {0.1, 0.7}}, Matrix{{0, 0}, {3, 5}}),
              close_to(variance));
}

}  // namespace
}  // namespace spintomo::detail
