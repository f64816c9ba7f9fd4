#include "analysis/spectral_function.h"
#include "model/blocks.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

// Of three particles, whose total spin 1/2 occurs twice.
Blocks three_particles(std::uint64_t seed) {
  return {0.7 * random_state(spin_of(3), seed, 4), 0.3 * random_state(spin_of(1), seed + 50, 2)};
}

double entropy_of_three_particles(const Blocks& state) {
  const Eigen::ArrayXd quartet = oracle::eigenvalues(state[0]);
  const Eigen::ArrayXd doublet = oracle::eigenvalues(state[1]) / 2;
  return -(quartet * quartet.log()).sum() - 2 * (doublet * doublet.log()).sum();
}

// With a target of two levels alone, Tr √M is √(Tr M + 2 √det M).
double fidelity_to_two_levels(const Blocks& state, double weight) {
  const Operator rho = state[0].topLeftCorner(2, 2);
  const double determinant = (rho(0, 0) * rho(1, 1)).real() - std::norm(rho(0, 1));
  return weight * rho(0, 0).real() + (1 - weight) * rho(1, 1).real() +
         2 * std::sqrt(weight * (1 - weight) * determinant);
}

TEST(SpectralFunction, ATangentTouchesItsFunctionAndLiesAboveIt) {
  const auto space = StateSpace::particles(spin_of(3));
  const Operator target = Vector{{0.8, 0.2, 0, 0}}.cast<Complex>().asDiagonal();
  const auto expect_tangents = [](const SpectralFunction& function, const std::function<double(const Blocks&)>& exact) {
    for (std::uint64_t seed = 1; seed < 10; ++seed) {
      const Blocks state = three_particles(seed);
      const SpectralFunction::Modes modes = function.modes_of(state);
      EXPECT_NEAR(inner(function.tangent(modes, 0), state), exact(state), 1e-10);
      EXPECT_GT(inner(function.tangent(modes, 0.2), state), exact(state) - 1e-12);
      const Blocks other = three_particles(seed + 10);
      EXPECT_GT(inner(function.tangent(modes, 0), other), exact(other));
    }
  };
  expect_tangents(SpectralFunction::entropy(space), entropy_of_three_particles);
  expect_tangents(SpectralFunction::fidelity_to(space, target),
                  [](const Blocks& state) { return fidelity_to_two_levels(state, 0.8); });
}

// One eigenvalue is a binomial chance, so the right interval is that of the chance, carried through the function.
void expect_the_interval_of_the_small_eigenvalue(const ReconstructOptions& options,
                                                 const std::function<double(double)>& figure) {
  constexpr double kShots = 1e5;
  const Reconstruction result = reconstruct(oracle::ideal(qubit(0, 0, 0.9), kXyzAxes, kShots), options);
  const Interval interval = result.quantities.at(0).interval.value();
  const double reach = kZ * std::sqrt(0.05 * 0.95 / kShots);
  EXPECT_THAT(figure(0.05) - interval.low, close_to(figure(0.05) - figure(0.05 - reach), 0.03));
  EXPECT_THAT(interval.high - figure(0.05), close_to(figure(0.05 + reach) - figure(0.05), 0.06));
}

TEST(ConcaveFigures, AQubitsEntropyHasTheIntervalOfItsSmallEigenvalue) {
  const auto binary = [](double p) { return -p * std::log(p) - (1 - p) * std::log(1 - p); };
  expect_the_interval_of_the_small_eigenvalue({.quantities = {"entropy"}}, binary);
}

TEST(ConcaveFigures, AQubitsFidelityToTheMixedStateHasTheIntervalOfItsSmallEigenvalue) {
  const auto fidelity = [](double p) { return 0.5 + std::sqrt(p * (1 - p)); };
  expect_the_interval_of_the_small_eigenvalue({.target = qubit(0, 0, 0), .quantities = {"fidelity"}}, fidelity);
}

TEST(ConcaveFigures, TheyHaveIntervalsThatHoldWhenTheEstimateIsNoState) {
  const Spin spin = spin_of(3);
  const Operator rho = pure_state(cat_ket(spin));
  const ReconstructOptions options{.target = oracle::noisy(rho, 0.2), .all_quantities = true};
  const Directions axes = oracle::random_axes(20, 1);
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const Reconstruction result =
        reconstruct(oracle::counted(oracle::drawn(oracle::tomogram(rho, axes), 3000, seed), axes), options);
    ASSERT_LT(result.eigenvalues.minCoeff(), 0);
    const Interval entropy = result.quantity("entropy")->interval.value();
    const Interval fidelity = result.quantity("fidelity")->interval.value();
    EXPECT_LT(entropy.low, 0.02);
    EXPECT_THAT(entropy.high, AllOf(testing::Gt(0), testing::Lt(0.3)));
    EXPECT_THAT(fidelity.low, AllOf(testing::Gt(0.82), testing::Lt(0.86)));
    EXPECT_THAT(fidelity.high, AllOf(testing::Gt(0.85), testing::Lt(0.99)));
  }
}

}  // namespace
}  // namespace spintomo::detail
