#include "statistics/entanglement.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

struct CurvePoint {
  double variance;
  double mean;
};

// The ground state of Jz² − μJx has the least variance for its mean spin.
CurvePoint most_squeezed(int j, double mu) {
  const Operator x = oracle::along(spin_of(2 * j), {kPi / 2, 0});
  const Operator z = oracle::along(spin_of(2 * j), {0, 0});
  const Operator square = z.cwiseAbs2().cast<Complex>();
  const Operator ground = hermitian_spectrum(mu * x - square).vectors.col(0);
  const Operator rho = times(ground, ground.adjoint());
  return {oracle::trace_of_product(rho, square), oracle::trace_of_product(rho, x)};
}

TEST(EntanglementDepth, ProductsOfCatsSaturateTheBoundFromTheFisherInformation) {
  for (const int particles : {2, 7, 12}) {
    for (int size = 1; size <= particles; ++size) {
      double information = 0;
      for (int left = particles; left > 0; left -= size) information += std::pow(std::min(size, left), 2);
      EXPECT_EQ(depth_from_fisher(particles, information), size);
      EXPECT_EQ(depth_from_fisher(particles, information + 1e-5), std::min(size + 1, particles));
    }
  }
}

TEST(EntanglementDepth, ACoherentStateSaturatesTheBoundOfSingleParticles) {
  EXPECT_EQ(depth_from_squeezing(100, 25, 50), 1);
  EXPECT_EQ(depth_from_squeezing(100, 25, 60), 1);
  EXPECT_EQ(depth_from_squeezing(100, 16, 40), 1);
  EXPECT_EQ(depth_from_squeezing(100, 15.99, 40), 2);
}

TEST(EntanglementDepth, PairsFollowSorensenAndMolmersCurveForSpinOne) {
  for (const double mean : {0.2, 0.6, 0.95}) {
    const double variance = (1 - std::sqrt(1 - mean * mean)) / 2;
    EXPECT_EQ(depth_from_squeezing(80, 40 * variance * 1.001, 40 * mean), 2);
    EXPECT_EQ(depth_from_squeezing(80, 40 * variance * 0.999, 40 * mean), 3);
  }
}

TEST(EntanglementDepth, CopiesOfTheMostSqueezedGroupSaturateTheBoundFromSqueezing) {
  constexpr double kCopies = 30;
  for (const auto& [j, mu] : {std::pair(2, 0.05), {2, 8.0}, {3, 1.0}, {7, 0.02}, {7, 20.0}, {20, 0.5}, {100, 60.0}}) {
    const auto [variance, mean] = most_squeezed(j, mu);
    const double particles = 2 * j * kCopies;
    // Odd groups are not tried, so the next smaller even one is the largest that is ruled out.
    EXPECT_EQ(depth_from_squeezing(particles, kCopies * variance * 1.0001, kCopies * mean), 2 * j - 1) << j;
    EXPECT_EQ(depth_from_squeezing(particles, kCopies * variance * 0.9999, kCopies * mean), 2 * j + 1) << j;
  }
}

TEST(EntanglementDepth, NeverExceedsTheParticles) {
  for (const auto& [particles, depth] : {std::pair(1, 1), {2, 2}, {4, 3}, {5, 5}, {13, 13}, {14, 13}})
    EXPECT_EQ(depth_from_squeezing(particles, 0, particles / 2.0), depth);
}

// The thresholds are Bergmann and Gühne's: N/(2N − 2) for m = 0, and otherwise (N − k)/N with k excitations.
TEST(DepthFromFidelity, TheWholeDepthTakesTheKnownThresholds) {
  const auto expect_threshold = [](const Ket& ket, double threshold) {
    EXPECT_EQ(depth_from_fidelity(ket, threshold + 1e-6), ket.size() - 1);
    EXPECT_LT(depth_from_fidelity(ket, threshold), ket.size() - 1);
  };
  for (const int n : {4, 8, 30}) {
    expect_threshold(cat_ket(spin_of(n), 0.7), 0.5);
    expect_threshold(dicke_ket(spin_of(n), 0), n / (2.0 * n - 2));
    expect_threshold(dicke_ket(spin_of(n), n / 2.0 - 1), (n - 1.0) / n);
    EXPECT_EQ(depth_from_fidelity(coherent_ket(spin_of(n), {1, 2}), 1), 1);
  }
  expect_threshold(dicke_ket(spin_of(8), 2), 6.0 / 8);
  EXPECT_EQ(depth_from_cat_fidelity(8, 0.501), 8);
  EXPECT_EQ(depth_from_cat_fidelity(8, 0.5), 1);
}

// A W state of k of the N particles, with the rest in the ground state, has the fidelity k/N.
TEST(DepthFromFidelity, ALowerFidelityProvesNoMoreThanAStateThatHasIt) {
  const Ket w_state = dicke_ket(spin_of(10), 4);
  for (int group = 1; group <= 10; ++group) EXPECT_LE(depth_from_fidelity(w_state, group / 10.0), group);
  // The cuts after 3 to 7 particles have Schmidt weights up to 0.7.
  EXPECT_EQ(depth_from_fidelity(w_state, 0.71), 6);
}

}  // namespace
}  // namespace spintomo::detail
