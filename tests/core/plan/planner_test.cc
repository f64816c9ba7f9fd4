#include <numeric>

#include "plan/planner.h"
#include "spintomo/plan.h"
#include "spintomo/reconstruct.h"
#include "spintomo/spin/rotations.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

PlanOptions plan_for(const std::string& quantity, std::optional<std::int64_t> axis_count, std::optional<double> shots) {
  PlanOptions options;
  options.quantity = quantity;
  options.axis_count = axis_count;
  options.shots = shots;
  return options;
}

std::vector<double> shots_of(const Plan& plan) { return {plan.shots.begin(), plan.shots.end()}; }

TEST(Planner, SpreadsOutAxesThatHaveRunTogetherInPlaceOfRefusingThem) {
  const PlanOptions options = plan_for("rho", 9, {});
  const Planner planner(options, StateSpace::one_spin(spin_of(1)), {qubit(0, 0, 1)}, 0.02);
  const Allocation start{Directions(9, Direction{1, 0}), Vector::Constant(9, 1.0 / 9)};
  const Plan plan = planner.finish(start, 900);
  EXPECT_EQ(reconstruct(oracle::ideal(qubit(0, 0, 1), plan.axes, 100)).determined_parameters, 4);
  for (const Direction axis : plan.axes) EXPECT_NEAR(axis.theta, 1, 0.2);
}

TEST(Forecast, IsCramerAndRaosBoundWithTwoPerCentOfNoiseAndAnyEarlierShots) {
  const Operator state = random_state(spin_of(3), 1);
  const Directions axes = oracle::random_axes(10, 1);
  const Axes later{{axes.begin(), axes.begin() + 4}, {100, 300, 100, 300}};
  const Axes earlier{{axes.begin() + 4, axes.end()}, {100, 300, 100, 300, 100, 300}};
  PlanOptions options = plan_for("fidelity", {}, {});
  options.error = 0.02;
  const Plan plan = forecast_quantity(state, later, options, earlier);
  const Operator rho = oracle::noisy(state, 0.02);
  EXPECT_THAT(plan.expected_error, close_to(std::sqrt(oracle::cramer_rao(rho, axes, {100, 300}, state)), 1e-5));
  const double factor = plan.shots_needed.value() / 800;
  std::vector<double> shots = {100 * factor, 300 * factor, 100 * factor, 300 * factor};
  shots.insert(shots.end(), earlier.weights.begin(), earlier.weights.end());
  EXPECT_THAT(std::sqrt(oracle::cramer_rao(rho, axes, shots, state)), close_to(0.02, 0.01));
}

TEST(Forecast, AMixedStateBringsItsOwnNoiseAndALargeSpinsMomentsGetLess) {
  const Axes pole{{{0, 0}}, {}};
  const PlanOptions options = plan_for("jz", {}, 400);
  for (const auto& [length, added] : {std::pair(0.99, 0.015), {0.8, 0.005}}) {
    const double shrunk = length * (1 - added);
    EXPECT_THAT(forecast_quantity(qubit(0, 0, length), pole, options).expected_error,
                close_to(std::sqrt((1 - shrunk * shrunk) / 4 / 400), 1e-5));
  }
  // At spin 14 white noise has the variance 70, and 2% of noise would add a fifth to the projection noise of 7.
  const double error = forecast_quantity(pure_state(dicke_ket(spin_of(28), 0)), pole, options).expected_error;
  EXPECT_THAT(400 * error * error, close_to(0.02 * 5 * 7, 1e-4));
}

TEST(Forecast, OfTheWholeStateIsItsErrorInTheFrobeniusNorm) {
  for (const bool particles : {false, true}) {
    PlanOptions options = plan_for("rho", {}, 500);
    options.analysis.particles = particles;
    EXPECT_THAT(forecast_quantity(qubit(0, 0, 0), {kXyzAxes, {}}, options).expected_error,
                close_to(std::sqrt(1.5 / 500), 0.03));
  }
}

TEST(Forecast, OfAPulseErrorAllowsForTheStateAndForTheOtherError) {
  const Operator state = random_state(spin_of(2), 1);
  const Operator rho = oracle::noisy(state, 0.02);
  const Directions axes = oracle::random_axes(10, 1);
  const Matrix of_area = oracle::pulse_derivative(rho, axes, &PulseErrors::area_error);
  const Matrix of_detuning = oracle::pulse_derivative(rho, axes, &PulseErrors::detuning);
  for (const auto& [name, nuisances] :
       {std::pair("area_error", std::vector{of_area, of_detuning}), {"detuning", {of_detuning, of_area}}}) {
    PlanOptions options = plan_for(name, {}, {});
    options.analysis.calibrate_area = true;
    options.analysis.calibrate_detuning = true;
    EXPECT_THAT(forecast_quantity(state, {axes, {}}, options).expected_error,
                close_to(std::sqrt(oracle::cramer_rao(rho, axes, {1000}, {}, nuisances)), 2e-3));
  }
}

TEST(Plan, ComesNearTheProjectorOfTheTargetAndStaysComplete) {
  const Operator state = pure_state(coherent_ket(spin_of(3), {2.2, 4}));
  const Plan plan = plan_axes(state, plan_for("fidelity", {}, 2000));
  const double fidelity = 0.98 + 0.02 / 4;
  ASSERT_EQ(plan.axes.size(), 21);
  EXPECT_EQ(std::reduce(plan.shots.begin(), plan.shots.end()), 42'000);
  EXPECT_GE(std::ranges::min(plan.shots), 59);
  EXPECT_THAT(
      plan.expected_error,
      close_to(std::sqrt(oracle::cramer_rao(oracle::noisy(state, 0.02), plan.axes, shots_of(plan), state)), 1e-4));
  EXPECT_LT(plan.expected_error, 1.03 * std::sqrt(fidelity * (1 - fidelity) / 42'000));
  EXPECT_LT(forecast_quantity(state, {plan.axes, shots_of(plan)}, plan_for("rho", {}, {})).expected_error, 0.25);
  for (const Direction axis : plan.axes)
    EXPECT_TRUE(axis.theta >= 0 && axis.theta <= kPi / 2 && axis.phi >= 0 && axis.phi < 2 * kPi);
}

TEST(Plan, ForTheWholeOfAMixedSpinOneHalfIsAsGoodAsThreeOrthogonalAxes) {
  EXPECT_THAT(plan_axes(qubit(0, 0, 0), plan_for("rho", 4, 300)).expected_error, close_to(std::sqrt(4.5 / 1200), 0.02));
}

TEST(Plan, OneAxisFindsTheDirectionThatServesOnTheSideThatTheDetectorReadsBest) {
  const Operator state = pure_state(coherent_ket(spin_of(4), {2.2, 4}));
  const Direction found = plan_axes(state, plan_for("fidelity", 1, 500)).axes.at(0);
  EXPECT_THAT(cosine_between(found, {2.2, 4}), close_to(-1));
  PlanOptions options = plan_for("fidelity", 1, 500);
  options.analysis.flips = {0, 0.1};
  const Direction with_flips = plan_axes(state, options).axes.at(0);
  EXPECT_THAT(cosine_between(with_flips, {2.2, 4}), close_to(1));
}

TEST(Plan, ForAnErrorItTakesTheShotsThatReachIt) {
  const Operator state = random_state(spin_of(2), 1);
  for (const double error : {0.002, 0.02}) {
    PlanOptions options = plan_for("fidelity", 8, {});
    options.error = error;
    const Plan plan = plan_axes(state, options);
    EXPECT_THAT(plan.expected_error, AllOf(testing::Gt(0.9 * error), testing::Lt(1.01 * error)));
    EXPECT_GE(std::ranges::min(plan.shots), 4);
  }
  PlanOptions loose = plan_for("fidelity", 8, {});
  loose.error = 1;
  EXPECT_THAT(plan_axes(state, loose).shots, testing::Each(testing::AnyOf(4, 5, 6)));
}

TEST(Plan, ForACalibrationUsesLongPulses) {
  const Operator state = random_state(spin_of(2), 1);
  PlanOptions options = plan_for("rho", 10, 1000);
  const Plan without = plan_axes(state, options);
  options.analysis.calibrate_area = true;
  const Plan plan = plan_axes(state, options);
  options.quantity = "area_error";
  const auto error_from = [&](const Plan& each) {
    return forecast_quantity(state, {each.axes, shots_of(each)}, options).expected_error;
  };
  EXPECT_LT(error_from(plan), 0.4 * error_from(without));
  EXPECT_LT(error_from(plan), 1.6 * plan_axes(state, options).expected_error);
}

TEST(Plan, WhatCannotBeDoneIsRefusedWithItsReason) {
  const Operator state = random_state(spin_of(4), 1);
  const auto refusal = [&](const PlanOptions& options) { return complaint([&] { plan_axes(state, options); }); };
  EXPECT_THAT(refusal(plan_for("rho", 8, 100)),
              HasSubstr("8 axes with these shots can not fix rho in every state; 9 axes"));
  EXPECT_THAT(complaint([&] {
                forecast_quantity(state, {kXyzAxes, {}}, plan_for("coherence", {}, 100));
              }),
              HasSubstr("do not fix coherence"));
  EXPECT_THAT(refusal(plan_for("jz", 3, 0.5)), HasSubstr("`shots` is 0.5"));
  EXPECT_THAT(refusal(plan_for("jz", 3, 2e12)), HasSubstr("`shots` is"));
  EXPECT_THAT(refusal(plan_for("detuning", 12, 100)), HasSubstr("only with `calibrate`"));
  PlanOptions truncated = plan_for("fidelity", 12, 100);
  truncated.analysis.max_rank = 3;
  EXPECT_THAT(refusal(truncated), HasSubstr("needs ranks above 3"));
  EXPECT_THAT(complaint([] { plan_axes(qubit(0, 0, 1), plan_for("second_moment_zz", 3, 100)); }),
              HasSubstr("no measurement changes"));
  EXPECT_THAT(complaint<LimitExceeded>([&] { plan_axes(state, plan_for("rho", 900'000, 10)); }),
              HasSubstr("900000 times 25"));
  EXPECT_THAT(complaint([&] {
                forecast_quantity(state, {kXyzAxes, {0, 0, 0}}, plan_for("jz", {}, {}));
              }),
              HasSubstr("no axis has any shots"));
  EXPECT_THAT(complaint([&] {
                forecast_quantity(state, {kXyzAxes, {5}}, plan_for("jz", {}, {}));
              }),
              HasSubstr("every axis or of none"));
}

}  // namespace
}  // namespace spintomo::detail
