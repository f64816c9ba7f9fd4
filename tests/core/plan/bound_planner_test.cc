#include "spintomo/plan.h"
#include "spintomo/spin/states.h"
#include "support/effects.h"

namespace spintomo::detail {
namespace {

PlanOptions for_a_fidelity(std::int64_t axes, double shots) {
  return {.quantity = "fidelity", .axis_count = axes, .shots = shots};
}

// The median lower end of experiments that other code draws.
double median_low(const Operator& target, const Directions& axes, const std::vector<std::int64_t>& shots) {
  const Matrix chances = oracle::tomogram(oracle::noisy(target, 0.02), axes);
  std::vector<double> lows;
  for (std::uint64_t trial = 0; trial < 41; ++trial) {
    Matrix counts = chances;
    for (Index k = 0; k < counts.cols(); ++k)
      counts.col(k) = oracle::drawn(chances.col(k), static_cast<int>(shots[k]), 100 * trial + k);
    const Reconstruction result =
        reconstruct(oracle::counted(counts, axes), {.target = target, .quantities = {"fidelity"}});
    lows.push_back(result.quantities.at(0).interval.value().low);
  }
  std::ranges::sort(lows);
  return lows[lows.size() / 2];
}

TEST(BoundPlanner, TwoAxesForACatAreItsPoleAndAPeakOfItsParity) {
  constexpr double kPhase = 1.1;
  PlanOptions options = for_a_fidelity(2, 5000);
  options.analysis.particles = true;
  Plan plan = plan_axes(pure_state(cat_ket(spin_of(6), kPhase)), options);
  std::ranges::sort(plan.axes, {}, &Direction::theta);
  EXPECT_NEAR(plan.axes.at(0).theta, 0, 0.03);
  EXPECT_NEAR(plan.axes.at(1).theta, kPi / 2, 0.08);
  EXPECT_GT(std::abs(std::cos(6 * plan.axes.at(1).phi - kPhase)), 0.99);
  EXPECT_EQ(plan.shots.at(0) + plan.shots.at(1), 10'000);
  EXPECT_NEAR(plan.bound.value().value, 0.98 + 0.02 / 16, 1e-9);
  EXPECT_GT(plan.bound.value().low, 0.95);
  EXPECT_EQ(plan.expected_error, 0);
}

TEST(BoundPlanner, ThePlanBeatsASpiralAndKeepsItsForecast) {
  const Operator target = pure_state(twisted_ket(spin_of(7), 0.3));
  const Plan plan = plan_axes(target, for_a_fidelity(4, 2000));
  const Axes spiral = fibonacci_axes(4);
  const Plan of_spiral = forecast_quantity(target, spiral, for_a_fidelity(4, 2000));
  EXPECT_GT(plan.bound.value().low, of_spiral.bound.value().low + 0.02);
  EXPECT_NEAR(median_low(target, plan.axes, plan.shots), plan.bound.value().low, 0.015);
  EXPECT_NEAR(median_low(target, spiral.directions, of_spiral.shots), of_spiral.bound.value().low, 0.03);
}

TEST(BoundPlanner, OneMoreAxisCompletesTheEarlierOnes) {
  const Plan plan = plan_axes(pure_state(cat_ket(spin_of(5))), for_a_fidelity(1, 2000), {{{kPi / 2, 0}}, {2000}});
  EXPECT_NEAR(plan.axes.at(0).theta, 0, 0.03);
}

TEST(BoundPlanner, ItChoosesAmongListedPulses) {
  const Spin spin = spin_of(2);
  const Operator target = pure_state(Ket{{0.6, 0.8, 0}});
  const Settings pulses = oracle::pulses_of(spin, {"x90(1,2)", "y90(1,2)", "x90(0,1)", "y90(0,1)"});
  const SettingsPlan plan = plan_settings(spin, target, {pulses}, for_a_fidelity(1, 4000));
  EXPECT_EQ(plan.list.settings[0].name(), "y90(0,1)");
  // Along x the two levels have the Bloch component 0.96, and z is then at most 0.28 in size.
  EXPECT_THAT(plan.bound.value().low, AllOf(testing::Gt(0.85), testing::Lt(0.96 * 0.96)));
}

TEST(BoundPlanner, OtherQuantitiesAndAWantedErrorAreStillRefused) {
  const Operator state = random_state(spin_of(7), 1);
  PlanOptions options = for_a_fidelity(3, 1000);
  options.error = 0.01;
  EXPECT_THAT(complaint([&] { plan_axes(state, options); }), HasSubstr("not fix fidelity"));
  options.error.reset();
  options.quantity = "rho";
  EXPECT_THAT(complaint([&] { plan_axes(state, options); }), HasSubstr("not fix rho"));
}

}  // namespace
}  // namespace spintomo::detail
