#include "estimate/linear_fit.h"
#include "spintomo/maps/maps.h"
#include "spintomo/model/simulate.h"
#include "spintomo/reconstruct.h"
#include "spintomo/spin/states.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

detail::DesignKey key_of(Spin spin, const Axes& axes) {
  const std::vector<double> ones(axes.directions.size(), 1);
  return detail::design_key(detail::StateSpace::one_spin(spin), spin.two_j(), axes.directions, ones, {});
}

TEST(LargeDesigns, TheAverageLeverageHasTheSumsOfTheExactOne) {
  const detail::RankDesign design(key_of(spin_of(6), {oracle::random_axes(40, 1), {}}));
  const detail::Leverage exact(design, INFINITY);
  const detail::Leverage average(design, 0);
  EXPECT_TRUE(average.rough() && !exact.rough());
  Eigen::ArrayXd hat = Eigen::ArrayXd::Zero(7);
  Eigen::ArrayXd gain = hat;
  for (Index axis = 0; axis < 40; ++axis) {
    hat += exact.hat(axis) / 40;
    gain += exact.variance_gain(axis) / 40;
  }
  EXPECT_LT((hat - Eigen::ArrayXd::LinSpaced(7, 1, 13)).abs().maxCoeff(), 1e-9);  // The trace of a projection.
  EXPECT_LT((hat - average.hat(3)).abs().maxCoeff(), 1e-9);
  EXPECT_LT((gain / average.variance_gain(3) - 1).abs().maxCoeff(), 1e-9);
}

TEST(LargeDesigns, RanksThatAreNotKeptAreMadeAgainAlike) {
  const Spin spin = spin_of(250);
  const Axes axes = fibonacci_axes(753);
  const detail::RankDesign design(key_of(spin, axes));
  ASSERT_FALSE(design.stored());
  const Vector state = design.space().coefficients_of({random_state(spin, 1)});
  EXPECT_LT((design.fit(design.map().forward(state)) - state).norm(), 1e-9);
}

TEST(LargeDesigns, AxesThatAreTakenInBlocksGiveTheStateBack) {
  const Spin spin = spin_of(20);
  const Axes axes = fibonacci_axes(820'000);
  const detail::RankDesign design(key_of(spin, axes));
  const Vector state = design.space().coefficients_of({random_state(spin, 1)});
  EXPECT_LT((design.fit(design.map().forward(state)) - state).norm(), 1e-10);
}

TEST(LargeDesigns, CostlyFiguresComeWithAllQuantities) {
  const Spin spin = spin_of(202);
  const Axes axes = cone_axes(spin);
  const Matrix counts = simulate_counts(tomogram(pure_state(cat_ket(spin)), axes.directions), 1'000'000'000, 1);
  const Measurements data = oracle::measured(counts, axes, ValueKind::kCounts);
  EXPECT_EQ(reconstruct(data).quantity("fisher_information"), nullptr);
  ReconstructOptions options;
  options.all_quantities = true;
  const Reconstruction result = reconstruct(data, options);
  EXPECT_NEAR(result.quantity("fisher_information")->interval->low / (202 * 202), 1, 1e-3);
  EXPECT_NEAR(result.quantity("purity")->interval->low, 1, 1e-3);
}

}  // namespace
}  // namespace spintomo
