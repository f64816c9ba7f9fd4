#include "statistics/calibration.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

constexpr std::array kBothErrors = {&PulseErrors::area_error, &PulseErrors::detuning};
constexpr std::array kAreaAlone = {&PulseErrors::area_error};
const Directions kAllAreas = oracle::random_axes(30, 4);

Measurements with_pulses(const Operator& rho, const Directions& aimed, PulseErrors pulses, double shots) {
  return oracle::with_shots(oracle::tomogram(rho, oracle::really_measured(aimed, pulses)), aimed, {shots});
}

double standard_error_of(const Sampled& sampled, const Score& score) {
  return std::sqrt(noise_of(sampled.sample, std::array{&score}).each[0].variance());
}

TEST(Calibration, OneStepFindsSmallErrors) {
  const Sampled sampled(with_pulses(random_state(spin_of(3), 1), kAllAreas, {2e-4, -3e-4}, 1e9));
  const Calibration calibration(sampled.sample, kBothErrors);
  EXPECT_THAT(calibration.step[0], close_to(2e-4, 0.01));
  EXPECT_THAT(calibration.step[1], close_to(-3e-4, 0.01));
  EXPECT_THAT(calibration.scores[1].response(*sampled.fit.design, sampled.fit.residuals()), close_to(-3e-4, 0.01));
  EXPECT_FALSE(calibration.moves_state(sampled.sample));
}

TEST(Calibration, AStepsLengthIsAboutItsStandardErrors) {
  const Sampled sampled(with_pulses(oracle::noisy(random_state(spin_of(3), 1), 0.5), kAllAreas, {2e-3, 0}, 1e8));
  const Calibration calibration(sampled.sample, kAreaAlone);
  EXPECT_THAT(calibration.step_length, close_to(2e-3 / standard_error_of(sampled, calibration.scores[0]), 0.1));
}

TEST(Calibration, AnErrorIsFittedIfItsStandardErrorIsBelowHalfThePlausibleOne) {
  const Operator rho = qubit(0.1, 0.2, 0.3);
  const Directions axes = oracle::random_axes(300, 1);
  const Sampled exact(with_pulses(rho, axes, {}, 1e8));
  const double of_one_shot = 1e4 * standard_error_of(exact, Calibration(exact.sample, kAreaAlone).scores[0]);
  for (const auto& [error, determined] : {std::pair(0.042, true), {0.058, false}}) {
    const Sampled sampled(with_pulses(rho, axes, {}, std::round(std::pow(of_one_shot / error, 2))));
    EXPECT_EQ(Calibration(sampled.sample, kAreaAlone).determined(0), determined) << error;
  }
}

TEST(Calibration, TheNoiseOfAMixedStatesFitSeldomShowsAPulseError) {
  const Directions axes = oracle::random_axes(60, 1);
  Index open = 0;
  for (int seed = 0; seed < 10; ++seed) {
    const Sampled sampled(oracle::counted(oracle::drawn(Matrix::Ones(11, 60), 20, seed), axes));
    open += Calibration(sampled.sample, kBothErrors).undetermined.cols();
  }
  EXPECT_GE(open, 18);
}

TEST(Calibration, WhatAConeCannotShowLeavesOpenWhatItMoves) {
  const Directions cone = cone_axes(spin_of(1)).directions;
  const Operator rho = qubit(0, 0, 0.8);
  const Operator z = qubit(0, 0, 1) - qubit(0, 0, 0);
  // A longer pulse looks like a state that is shorter by this share of the area error.
  const double shift = 0.4 * cone[0].theta * std::tan(cone[0].theta) * Calibration::kPlausibleError;
  for (const auto& [shots, is_open] : {std::pair(20.0, false), {5000.0, true}}) {
    const Sampled sampled(with_pulses(rho, cone, {}, shots));
    const std::optional<Calibration> calibration(std::in_place, sampled.sample, kAreaAlone);
    EXPECT_FALSE(calibration->determined(0));
    EXPECT_EQ(calibration->moves_state(sampled.sample), is_open);
    const Scorer scorer(sampled.sample, calibration);
    EXPECT_THAT(scorer.margin(scorer.estimate(sampled.probe_of(z))), close_to(shift));
    EXPECT_EQ(scorer.determined(scorer.estimate(sampled.probe_of(z))), !is_open);
  }
}

TEST(FitPulses, FindsErrorsThatTurnTheHighRanksRoundAndGivesUpOnLargerOnes) {
  const Directions axes = oracle::random_axes(120, 1);
  const Operator rho = pure_state(twisted_ket(spin_of(24), 0.1));
  const Sampled sampled(with_pulses(rho, axes, {0.25, -0.15}, 1e6));
  const FittedPulses found = fit_pulses(sampled.model, sampled.data, 24, kBothErrors);
  EXPECT_TRUE(found.converged);
  EXPECT_NEAR(found.pulses.area_error, 0.25, 1e-5);
  EXPECT_NEAR(found.pulses.detuning, -0.15, 1e-5);

  const Sampled wild(with_pulses(qubit(0.3, 0.4, 0.5), axes, {-0.3, 0}, 1e6));
  for (const auto& [start, converged] : {std::pair(0.15, true), {0.25, false}}) {
    const FittedPulses from = fit_pulses(wild.model.with({start, 0}), wild.data, 1, kAreaAlone);
    EXPECT_EQ(from.converged, converged);
    EXPECT_NEAR(from.pulses.area_error, converged ? -0.3 : start, 1e-4);
  }
}

}  // namespace
}  // namespace spintomo::detail
