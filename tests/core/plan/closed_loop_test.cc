#include <numeric>

#include "plan/rounds.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

// A loop on a spin 1/2 whose target is up.
class ClosedLoop : public testing::Test {
 protected:
  ClosedLoop() {
    options.quantity = "jz";
    options.analysis.target = qubit(0, 0, 1);
  }

  void measure(const Operator& rho, const Directions& axes, double shots) {
    const Matrix values = oracle::tomogram(rho, axes);
    for (Index k = 0; k < values.cols(); ++k)
      data.add(axes[k], std::array{values(0, k), values(1, k)}, std::nullopt, {shots});
    ends.push_back(data.size());
  }
  Loop loop() const { return {options, StateSpace::one_spin(spin_of(1)), Detector(spin_of(1))}; }
  std::optional<Quantity> estimate() const { return estimate_from_rounds(loop(), data, ends).quantity; }
  NextRound next() const { return plan_next_round(data, ends, options); }
  static double shots_in(const NextRound& round) {
    return std::reduce(round.plan.shots.begin(), round.plan.shots.end(), 0.0);
  }

  PlanOptions options;
  Measurements data{spin_of(1), ValueKind::kProbabilities};
  std::vector<std::int64_t> ends;
};

TEST_F(ClosedLoop, ThePilotIsTheTargetThenHalfWayToItOrTheLikeliestStateAlone) {
  EXPECT_EQ(pilot_before(loop(), data, 0).noise, 0.02);
  measure(qubit(0.2, 0, 0.6), kXyzAxes, 600);
  const Pilot near = pilot_before(loop(), data, 3);
  EXPECT_LT(distance(near.state[0], qubit(0.1, 0, 0.8)), 1e-3);
  EXPECT_THAT(near.noise, close_to(0.1, 1e-2));
  options.analysis.target = qubit(0.8, 0, 0.4 + 0.2);
  EXPECT_THAT(pilot_before(loop(), data, 3).noise, close_to(0.12, 1e-2));
  options.analysis.target = qubit(0, 0.6, 0.8);
  const Pilot far = pilot_before(loop(), data, 3);
  EXPECT_LT(distance(far.state[0], qubit(0.2, 0, 0.6)), 1e-3);
  EXPECT_THAT(far.noise, close_to(std::sqrt(2.0 / 1800) / 2));
}

TEST_F(ClosedLoop, RoundsAreWeightedByTheVariancesThatWereExpectedBeforeThem) {
  measure(qubit(0, 0, 0.6), kXyzAxes, 400);
  measure(qubit(0, 0, 0.7), kXyzAxes, 900);
  // The first expects the length 0.98, and the second 0.8 with a tenth of noise.
  const double first = 400 / (1 - 0.98 * 0.98);
  const double second = 900 / (1 - 0.72 * 0.72);
  const double share = first / (first + second);
  const Quantity found = estimate().value();
  EXPECT_THAT(found.value, close_to(share * 0.3 + (1 - share) * 0.35, 1e-4));
  EXPECT_THAT(found.interval.value().standard_error,
              close_to(std::hypot(share * 0.4 / 20, (1 - share) * std::sqrt(0.51) / 2 / 30), 1e-3));
}

TEST_F(ClosedLoop, ARoundThatIsSmallOrFixesNothingJoinsTheNext) {
  measure(qubit(0, 0, 0.6), {{kPi / 2, 0}}, 400);
  EXPECT_FALSE(estimate());
  measure(qubit(0, 0, 0.6), {{0, 0}}, 600);
  EXPECT_THAT(estimate().value().value, close_to(0.3));
  for (const auto& [shots, joins] : {std::pair(99, true), {101, false}}) {
    const Measurements before = data;
    measure(qubit(0, 0, -0.8), {{0, 0}}, shots);
    measure(qubit(0, 0, 0.2), {{0, 0}}, 200);
    const double apart = estimate().value().value;
    ends = {1, 2, 4};
    EXPECT_EQ(estimate().value().value == apart, joins);
    data = before;
    ends = {1, 2};
  }
}

TEST_F(ClosedLoop, AQuantityThatIsNotLinearGetsABoundOnceSomethingIsKnown) {
  options.analysis.target.reset();
  EXPECT_TRUE(tangent_at(loop(), pilot_before(loop(), data, 0)));
  options.quantity = "coherence";
  measure(qubit(0.6, 0, 0.2), kXyzAxes, 1e4);
  EXPECT_FALSE(estimate());
  measure(qubit(0.48, 0.36, 0.2), kXyzAxes, 1e4);
  const Quantity below = estimate().value();
  EXPECT_THAT(below.value, close_to(0.24, 1e-3));
  EXPECT_TRUE(below.convex && below.interval.value().high_is_extreme && below.interval.value().high > 1e6);
  options.quantity = "squeezing_db";
  const Quantity above = estimate().value();
  EXPECT_TRUE(!above.convex && above.interval.value().low_is_extreme && above.interval.value().low < -1e6);
}

TEST_F(ClosedLoop, WithoutAGoalEachRoundDoublesTheShots) {
  EXPECT_EQ(shots_in(next()), 9 * 100);
  measure(qubit(0, 0, 0.6), kXyzAxes, 500);
  EXPECT_EQ(shots_in(next()), 1500);
  EXPECT_FALSE(next().plan.shots_needed);
  options.shots = 70;
  options.error = 1e-3;
  EXPECT_EQ(shots_in(next()), 9 * 70);
}

TEST_F(ClosedLoop, TheRoundsGrowTowardsTheGoalAndStopAtIt) {
  options.error = 1e-3;
  const NextRound first = next();
  EXPECT_THAT(first.plan.shots_needed.value(), close_to((1 - 0.98 * 0.98) / 4 / 1e-6, 0.05));
  EXPECT_NEAR(shots_in(first), 0.2 * first.plan.shots_needed.value(), 1);
  measure(qubit(0, 0, 0.6), kXyzAxes, 10'000);
  EXPECT_EQ(shots_in(next()), 3 * 30'000);
  const double reached = next().estimate.value().interval.value().cautious_error(0.3);
  options.error = reached / std::sqrt(3);
  const NextRound last = next();
  EXPECT_THAT(shots_in(last), close_to(2 * (1 - 0.72 * 0.72) / 4 / (reached * reached), 0.05));
  EXPECT_THAT(last.plan.expected_error, close_to(*options.error, 1e-3));
  options.error = 0.999 * reached;
  EXPECT_NEAR(shots_in(next()), 0.11 * 30'000, 1);
  options.error = 1.001 * reached;
  EXPECT_TRUE(next().finished && next().plan.axes.empty());
}

TEST_F(ClosedLoop, RoundsThatDisagreeDoNotFinishOnTheirShotNoise) {
  options.error = 5e-3;
  for (const double length : {0.6, 0.4, 0.7}) measure(qubit(0, 0, length), kXyzAxes, 1e5);
  const NextRound found = next();
  EXPECT_FALSE(found.finished);
  EXPECT_THAT(codes(found.warnings), ElementsAre("POOR_FIT"));
  // The mean of 0.3, 0.2 and 0.35, and its standard error.
  EXPECT_THAT(found.estimate.value().value, close_to(0.85 / 3));
  EXPECT_THAT(found.estimate.value().interval.value().standard_error, close_to(0.0440959, 1e-5));
  // Student's factor for three rounds counts twice.
  EXPECT_THAT(found.estimate.value().interval.value().high - 0.85 / 3,
              close_to(4.302653 * 4.302653 / kZ * 0.0440959, 1e-3));
  EXPECT_NEAR(shots_in(found), 3e5, 1);
}

TEST_F(ClosedLoop, WithRepeatsOnlyMoreRoundsBuyTheError) {
  options.repeats = true;
  options.error = 5e-3;
  measure(qubit(0, 0, 0.6), kXyzAxes, 1e5);
  EXPECT_FALSE(next().finished || next().plan.shots_needed);
  EXPECT_EQ(next().plan.expected_error, 0);
  for (const double length : {0.4, 0.7}) measure(qubit(0, 0, length), kXyzAxes, 1e5);
  const NextRound found = next();
  const Quantity& estimate = found.estimate.value();
  const double reached = estimate.interval.value().cautious_error(estimate.value);
  EXPECT_THAT(found.warnings, IsEmpty());
  EXPECT_THAT(found.plan.expected_error, close_to(reached * std::sqrt(3.0 / 4)));
  EXPECT_THAT(found.plan.shots_needed.value(), close_to(9e5 * (std::pow(reached / 5e-3, 2) - 1), 1e-5));
}

TEST_F(ClosedLoop, WhatItCannotServeIsRefused) {
  const auto refusal = [this] { return complaint([this] { next(); }); };
  measure(qubit(0, 0, 0.6), kXyzAxes, 100);
  for (const std::vector<std::int64_t>& wrong : {std::vector<std::int64_t>{}, {2}, {4, 3}, {-1, 3}}) {
    ends = wrong;
    EXPECT_THAT(refusal(), HasSubstr("ends of the rounds"));
  }
  ends = {3};
  options.quantity = "rho";
  EXPECT_EQ(refusal(), "");
  options.error = 0.1;
  EXPECT_THAT(refusal(), HasSubstr("one `quantity`"));
  options.analysis.readout = Readout(spin_of(1), Matrix{{90, 5}, {10, 95}});
  EXPECT_THAT(refusal(), HasSubstr("calibration counts"));
  data = oracle::populations(Matrix::Ones(2, 3), kXyzAxes);
  EXPECT_THAT(refusal(), HasSubstr("needs counts"));
}

}  // namespace
}  // namespace spintomo::detail
