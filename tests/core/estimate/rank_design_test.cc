#include <numeric>

#include "sphere/real_harmonics.h"
#include "spintomo/estimate/axis_design.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

RankDesign design_of(int two_j, const Directions& axes, const std::vector<double>& shots = {}) {
  return RankDesign(
      design_key(StateSpace::one_spin(spin_of(two_j)), two_j, axes, std::vector(axes.size(), 1.0), shots));
}

// x, y, and a third axis that rises by `tilt` out of their plane.
Directions nearly_in_a_plane(double tilt) { return {{kPi / 2, 0}, {kPi / 2, kPi / 2}, {kPi / 2 - tilt, kPi}}; }

TEST(RankDesign, TheAmplificationIsThatOfTheInverseNormalMatrix) {
  for (const double tilt : {0.039, 0.043}) {
    const double trace = 3 * (2 + (1 + std::pow(std::cos(tilt), 2)) / std::pow(std::sin(tilt), 2));
    const RankDesign design = design_of(1, nearly_in_a_plane(tilt));
    EXPECT_THAT(design.worst_amplification().factor, close_to(std::sqrt(trace / 9)));
    EXPECT_EQ(design.warnings().size(), trace / 9 > 400 ? 1 : 0);
  }
}

TEST(RankDesign, WhatRoundedAnglesOrTheNoiseCouldMakeIsNotDetermined) {
  // A step of 0.001 can lift an eigenvalue to 2.5e-7, and here the least one is a sixth of the tilt's square.
  for (const auto& [theta, parameters] : {std::pair(1.570, 3), {1.569, 4}}) {
    const Directions axes = {{1.571, 0}, {1.571, 1.571}, {theta, 3.142}};
    EXPECT_EQ(design_of(1, axes).determined_parameters(), parameters) << theta;
  }
  // The noise of that combination is 1/(6 shots) over the eigenvalue.
  for (const auto& [shots, parameters] : {std::pair(9'900.0, 3), {10'100.0, 4}})
    EXPECT_EQ(design_of(1, nearly_in_a_plane(0.01), {shots, shots, shots}).determined_parameters(), parameters);
}

TEST(RankDesign, ABlindRankBelowSoundOnesIsFoundAndSoAreThoseBelowIt) {
  // On a cone at the magic angle, the order 0 of rank 2 vanishes.
  Directions cone = oracle::random_axes(60, 1);
  for (Direction& axis : cone) axis.theta = std::acos(std::sqrt(1.0 / 3));
  const RankDesign design = design_of(4, cone);
  for (int rank = 0; rank <= 4; ++rank) EXPECT_EQ(design.ranks()[rank].determined, rank == 2 ? 4 : 2 * rank + 1);
}

TEST(RankDesign, ItsBytesCoverTheLeverageOfEachAxisAndRank) {
  const auto bytes = [](int axes) { return design_of(3, oracle::random_axes(axes, 1)).bytes(); };
  EXPECT_EQ(bytes(101) - bytes(100), 96 + 2 * 4 * sizeof(double));
}

TEST(RankDesign, ServesOtherShotsOnlyWhileTheirNoiseHidesNothing) {
  const Directions axes = nearly_in_a_plane(0.01);
  const RankDesign design = design_of(1, axes, {1e6, 1e6, 1e6});
  for (const auto& [shots, serves] : {std::pair(9'000.0, false), {11'000.0, true}})
    EXPECT_EQ(design.serves(design_key(design.space(), 1, axes, {1, 1, 1}, {shots, shots, shots})), serves);
}

TEST(Leverage, IsTheDiagonalOfTheHatMatrixOnRingsAndOffThem) {
  Directions rings;
  for (int k = 0; k < 15; ++k) rings.push_back({0.4 + 0.5 * (k % 3), 2 * kPi * (k - k % 3) / 15});
  for (const Directions& axes : {rings, oracle::random_axes(100, 1)}) {
    const RankDesign design = design_of(2, axes);
    const double weight = 1 / static_cast<double>(axes.size());
    for (const Index axis : {Index{1}, std::ssize(axes) - 1}) {
      Matrix pulse = Matrix::Zero(3, std::ssize(axes));
      pulse(2, axis) = 1;
      EXPECT_THAT(weight * design.leverage()->hat(axis)[2], close_to(1 - design.residuals(pulse)(2, axis)));
      EXPECT_THAT(weight * weight * design.leverage()->variance_gain(axis)[2],
                  close_to(design.fit(pulse).squaredNorm()));
    }
  }
  const RankDesign uneven = design_of(1, {{0, 0}, {0, 0}, {kPi / 2, 0}, {kPi / 2, kPi / 2}});
  EXPECT_THAT(uneven.leverage()->concentration()[1], close_to((4 + 16 + 16) / 100.0));
  EXPECT_THAT(Leverage(uneven, 0).concentration()[1], close_to(1.0 / 3));
}

TEST(Leverage, IsRoughOnlyIfItWouldTakeMoreOperationsThanAllowed) {
  // Each of 20 axes takes two products with the inverse of each rank, whose sides are 1, 3 and 5.
  constexpr double kOperations = 20 * 2 * 2 * (1 + 9 + 25);
  const RankDesign design = design_of(2, oracle::random_axes(20, 1));
  EXPECT_FALSE(Leverage(design, kOperations).rough());
  EXPECT_TRUE(Leverage(design, kOperations - 1).rough());
}

TEST(LinearFit, WithoutShotsTheScatterDecidesWhatIsAboveTheNoise) {
  // Each axis is measured twice, 2 · offset apart, so the mean moment has the variance 2 · offset²/3.
  const Directions axes = oracle::repeated(nearly_in_a_plane(0.01), 2);
  for (const auto& [offset, parameters] : {std::pair(0.0049, 4), {0.0051, 3}}) {
    Matrix values = Matrix::Constant(2, 6, 0.5);
    for (Index k = 0; k < 6; ++k) values.col(k) += (k < 3 ? offset : -offset) * Vector{{1, -1}};
    EXPECT_EQ(Sampled(oracle::populations(values, axes)).fit.design->determined_parameters(), parameters);
  }
}

TEST(LinearFit, SumsThatRanAheadGiveTheSameFit) {
  const Directions axes = oracle::random_axes(20, 1);
  const Matrix values = oracle::tomogram(random_state(spin_of(3), 1), oracle::random_axes(20, 2));
  const Sampled whole(oracle::with_shots(values, axes, {10, 30}));
  RunningSums sums = RunningSums::of(whole.model.space(), whole.detector, {}, 3, true).value();
  sums.catch_up(oracle::with_shots(values.leftCols(6), axes, {10, 30}));
  sums.catch_up(whole.data);
  const LinearFit fit = fit_linear(whole.model, whole.data, 3, true, &sums);
  EXPECT_LT(real_distance(fit.coefficients, whole.fit.coefficients), 1e-12);
  EXPECT_LT(real_distance(fit.moments.all(), whole.fit.moments.all()), 1e-12);
}

TEST(LinearFit, MomentsThatAreNotKeptAreMadeFromTheData) {
  const Directions axes = oracle::random_axes(60, 1);
  const Matrix values = oracle::tomogram(random_state(spin_of(21), 1), axes);
  const Matrix exact = oracle::chebyshev_table(spin_of(21)).lazyProduct(values);
  const Sampled sampled(oracle::with_shots(values, axes, {1e6}));
  const std::vector<Index> some = {7, 3, 59};
  for (const bool keep_moments : {false, true}) {
    const LinearFit fit = fit_linear(sampled.model, sampled.data, 21, keep_moments);
    for (const Index rows : {1, 3, 22})
      EXPECT_LT(real_distance(fit.moments.on(some, rows), exact.topRows(rows)(Eigen::all, some)), 1e-13);
    EXPECT_LT(real_distance(fit.moments.all(), exact), 1e-13);
  }
}

TEST(LinearFit, TheFactorsOfNearWeightsLeadToTheSameFit) {
  const Directions axes = fibonacci_axes(500).directions;
  const Matrix values = oracle::drawn(Matrix::Ones(101, 500), 20, 1) / 20;
  const Sampled first(oracle::with_shots(values, axes, {1e9}));
  const Measurements uneven = oracle::with_shots(values, axes, {1e9, 1.4e9});
  const LinearFit iterated = fit_linear(first.model, uneven, 100, false);
  EXPECT_EQ(iterated.design, first.fit.design);
  EXPECT_LT(real_distance(iterated.coefficients, fit_linear(first.model, uneven, 100).coefficients), 1e-11);
  EXPECT_NE(fit_linear(first.model, oracle::with_shots(values, axes, {1e9, 2.4e9}), 100, false).design,
            first.fit.design);
}

// Every rank has the error (2λ + 1)²/(d · shots) if the axes are spread ideally.
TEST(Forecast, OfTheIcosahedronsAxesIsIdealForSpinOne) {
  Axes axes{{{0, 0}}, {}};
  for (int k = 0; k < 5; ++k) axes.directions.push_back({std::atan(2), 2 * kPi * k / 5});
  const Forecast found = forecast(spin_of(2), axes, std::vector(6, 50.0));
  EXPECT_THAT(found.error, close_to(std::sqrt((9 + 25) / (3 * 300.0))));
  EXPECT_THAT(found.error_ratio, close_to(1));
  EXPECT_THAT(particle_forecast(spin_of(2), axes, std::vector(6, 50.0)).error_ratio, close_to(1));
  // One axis fixes one combination of each rank, as well as can be.
  EXPECT_THAT(forecast(spin_of(2), {{{1, 2}}, {}}, {50}).error_ratio, close_to(1));
  EXPECT_THAT(particle_forecast(spin_of(1), oracle::kXyz, {50, 50, 50}).error, close_to(std::sqrt(1.5 / 50)));
}

TEST(OptimalAxes, ReachTheIdealWhereItExistsAndAreALocalMinimumElsewhere) {
  const auto ratio_of = [](const Axes& axes, int two_j, bool particles) {
    return (particles ? particle_forecast : forecast)(spin_of(two_j), axes, std::vector(axes.directions.size(), 1e9))
        .error_ratio;
  };
  EXPECT_THAT(ratio_of(optimal_axes(spin_of(2), 6), 2, false), close_to(1));
  for (const bool particles : {false, true}) {
    const Axes best = (particles ? optimal_particle_axes : optimal_axes)(spin_of(4), particles ? 17 : 10, {});
    for (std::size_t k = 0; k < best.directions.size(); ++k) {
      EXPECT_TRUE(best.directions[k].theta <= kPi / 2 && best.directions[k].phi >= 0 &&
                  best.directions[k].phi < 2 * kPi);
      for (const auto& [theta, phi] : {std::pair(0.01, 0.0), {-0.01, 0.0}, {0.0, 0.01}, {0.0, -0.01}}) {
        Axes moved = best;
        moved.directions[k] = {best.directions[k].theta + theta, best.directions[k].phi + phi};
        EXPECT_GT(ratio_of(moved, 4, particles), ratio_of(best, 4, particles) - 1e-7);
      }
    }
  }
}

TEST(OptimalAxes, TheFewestBeatTheCone) {
  const Spin spin = spin_of(16);
  const auto error_of = [&](const Axes& axes) {
    return forecast(spin, {axes.directions, {}}, std::vector(axes.directions.size(), 1e12)).error;
  };
  EXPECT_LT(error_of(optimal_axes(spin, 33)), error_of(cone_axes(spin)));
}

TEST(OptimalAxes, CompleteEarlierOnesByTheirWeights) {
  // Three new axes make up for what x and the 300 light axes along y lack beside z.
  Axes earlier{Directions(300, {kPi / 2, kPi / 2}), std::vector(300, 0.01)};
  earlier.directions.insert(earlier.directions.end(), {{kPi / 2, 0}, {0, 0}});
  earlier.weights.insert(earlier.weights.end(), {2, 4});
  Vector squares = Vector::Zero(3);
  for (const Direction axis : optimal_axes(spin_of(1), 3, earlier).directions)
    squares += Vector{
        {std::pow(axis.unit_vector()[0], 2), std::pow(axis.unit_vector()[1], 2), std::pow(axis.unit_vector()[2], 2)}};
  EXPECT_LT(real_distance(squares, Vector{{2, 1, 0}}), 1e-3);
}

}  // namespace
}  // namespace spintomo::detail
