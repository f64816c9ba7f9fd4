#include "analysis/positivity_bounds.h"

#include "spintomo/analysis/state_functions.h"
#include "spintomo/basis/polarization.h"
#include "spintomo/estimate/signals.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

std::vector<std::string> names_from_positivity(const Reconstruction& result) {
  std::vector<std::string> names;
  for (const Quantity& quantity : result.quantities) {
    if (quantity.interval && quantity.interval->from_positivity) names.push_back(quantity.name);
  }
  return names;
}

// A pure state is the only one with its chances on a few general axes, so every bound closes in on the truth.
TEST(PositivityBounds, EveryBoundHoldsAndIsNearTheTruthForAPureState) {
  const Spin spin = spin_of(4);
  const Operator rho = random_state(spin, 7);
  ReconstructOptions options{.target = random_state(spin, 8), .all_quantities = true};
  options.observables = {random_state(spin, 9, 3)};
  const Reconstruction exact = reconstruct(oracle::ideal(rho, oracle::random_axes(20, 1), 1e14), options);
  const Reconstruction result = reconstruct(oracle::ideal(rho, oracle::random_axes(6, 2), 1e14), options);
  EXPECT_THAT(names_from_positivity(result),
              ElementsAre("fidelity", "trace_distance", "purity", "entropy", "parity", "coherence_re", "coherence_im",
                          "coherence", "cat_fidelity", "fisher_information", "wigner_negativity", "observable_1"));
  for (const std::string& name : names_from_positivity(result)) {
    SCOPED_TRACE(name);
    const Quantity& found = *result.quantity(name);
    const Interval interval = found.interval.value();
    const double truth = exact.quantity(name)->value;
    EXPECT_THAT(truth, AllOf(testing::Ge(interval.low - 1e-6), testing::Le(interval.high + 1e-6)));
    const double near = 0.03 * std::max(truth, 1.0);
    EXPECT_LT(truth - interval.low, near);
    EXPECT_TRUE(interval.high_is_extreme || interval.high - truth < near);
    EXPECT_EQ(interval.high_is_extreme, found.convex || name == "purity");
  }
}

TEST(PositivityBounds, OneAxisBoundsTheOtherComponentsAndTheElements) {
  const Directions axes = {{0, 0}};
  const ReconstructOptions options{.all_quantities = true, .multipoles = true, .elements = true};
  const Reconstruction result = reconstruct(oracle::ideal(qubit(0, 0, 0.8), axes, 1e14), options);
  const auto expect_ends = [](const Estimate& estimate, double reach) {
    EXPECT_NEAR(estimate.interval.value().low, -reach, 2e-3);
    EXPECT_NEAR(estimate.interval.value().high, reach, 2e-3);
    EXPECT_TRUE(estimate.interval.value().from_positivity);
  };
  expect_ends(*result.quantity("jx"), 0.3);
  expect_ends(result.elements.at(1).re, 0.3);
  expect_ends(result.elements.at(2).im, 0.3);
  expect_ends(result.multipoles.at(1).im, 0.3);
  EXPECT_FALSE(result.quantity("jz")->interval.value().from_positivity);
}

TEST(PositivityBounds, OnlyTheFidelitiesOfSmallSystemsComeUnasked) {
  const auto bounded = [](int two_j, ReconstructOptions options) {
    options.target = pure_state(cat_ket(spin_of(two_j)));
    return reconstruct(oracle::ideal(*options.target, kXyzAxes, 1000), options);
  };
  EXPECT_THAT(names_from_positivity(bounded(32, {})), ElementsAre("fidelity", "cat_fidelity"));
  EXPECT_EQ(bounded(31, {}).quantity("fidelity")->interval.value().high, 1);
  EXPECT_THAT(bounded(32, {}).quantity("fidelity")->witnesses, IsEmpty());
  EXPECT_THAT(names_from_positivity(bounded(33, {})), IsEmpty());
  EXPECT_THAT(bounded(33, {}).notes, Contains(HasSubstr("`quantity=fidelity` bounds it")));
  EXPECT_THAT(names_from_positivity(bounded(33, {.all_quantities = true})), ElementsAre("fidelity", "cat_fidelity"));
  EXPECT_THAT(names_from_positivity(bounded(33, {.quantities = {"coherence"}})), ElementsAre("coherence"));
}

TEST(PositivityBounds, ParticlesGetThemForTheirTotalSpin) {
  // Two particles with m = 0 along z are a mixture of the singlet and the triplet.
  const Directions axes = {{0, 0}};
  const ReconstructOptions options{.all_quantities = true, .particles = true};
  const Reconstruction result = reconstruct(oracle::with_shots(Vector{{0.5, 0.3, 0.2}}, axes, {1e14}), options);
  EXPECT_NEAR(result.quantity("symmetric_weight")->interval.value().low, 0.7, 2e-3);
  EXPECT_NEAR(result.quantity("total_spin_squared")->interval.value().low, 1.4, 4e-3);
  EXPECT_TRUE(result.quantity("symmetric_weight")->interval.value().high_is_extreme);
}

TEST(PositivityBounds, AnEstimateThatSaysNothingGivesWayWhateverTheCounts) {
  const Spin spin = spin_of(10);
  const Directions axes = oracle::random_axes(400, 3);
  const auto fidelity_with = [&](const Operator& rho, double shots) {
    Signals map(spin, SignalKind::kHusimi);
    const Matrix chances = oracle::tomogram(rho, axes);
    for (Index k = 0; k < chances.cols(); ++k) map.add(Setting(axes[k]), {.value = chances(0, k), .shots = shots});
    return *reconstruct(map, {.target = pure_state(cat_ket(spin))}).quantity("fidelity");
  };
  for (const Operator& rho : {pure_state(cat_ket(spin)), mixed_state(spin)}) {
    const double truth = oracle::trace_of_product(rho, pure_state(cat_ket(spin)));
    const Quantity poor = fidelity_with(rho, 3e4);
    const Interval bound = poor.interval.value();
    EXPECT_TRUE(poor.determined && poor.unbiased && bound.from_positivity);
    EXPECT_THAT(truth, AllOf(testing::Ge(bound.low), testing::Le(bound.high + 1e-9)));
    EXPECT_FALSE(fidelity_with(rho, 1e9).interval.value().from_positivity);
  }
}

TEST(PositivityBounds, TheStricterLowerEndOfEveryKindOfFigureIsAtNinetyNineAndAHalfPerCent) {
  const Sampled given(oracle::ideal(qubit(0, 0, 0), kXyzAxes, 100));
  const Scorer scorer(given.sample);
  const Blocks state = {qubit(0, 0, 0)};
  const Subject subject{
      .space = given.model.space(), .state = state, .coefficients = {}, .eigenvalues = {}, .scorer = &scorer};
  const auto at_the_normal_quantile = testing::Optional(close_to(0.5 - 2.5758 * 0.1, 1e-4));

  Estimate figure{.value = 0.7, .interval = Interval{0.1, 0.5 - kZ * 0.1, 1}};
  EXPECT_THAT(stricter_low_of(subject, figure), at_the_normal_quantile);
  figure.interval.value().standard_error = 0;
  figure.unbiased = 0.5;
  EXPECT_THAT(stricter_low_of(subject, figure), at_the_normal_quantile);
  figure.unbiased = 0.9;
  figure.interval.value().from_positivity = true;
  figure.witnesses.emplace_back().estimate = 0.5;
  EXPECT_THAT(stricter_low_of(subject, figure), at_the_normal_quantile);
}

TEST(PositivityBounds, TheDepthTakesAFidelityAtNinetyNineAndAHalfPerCent) {
  const Spin spin = spin_of(4);
  const Operator dicke = pure_state(dicke_ket(spin, 0));
  const auto result_with = [&](double share, double shots) {
    return reconstruct(oracle::ideal(oracle::noisy(dicke, share), oracle::random_axes(12, 1), std::round(shots)),
                       {.target = dicke});
  };
  // The fidelity is 0.7, and one above 2/3 proves all four.
  const double error_of_one_shot = result_with(0.375, 1e6).quantity("fidelity")->interval.value().standard_error * 1e3;
  const auto depth_at = [&](double errors) {
    return result_with(0.375, std::pow(errors * error_of_one_shot / (0.7 - 2.0 / 3), 2))
        .quantity("entanglement_depth")
        ->value;
  };
  EXPECT_LT(depth_at(2.4), 4);
  EXPECT_EQ(depth_at(2.8), 4);
}

}  // namespace
}  // namespace spintomo::detail
