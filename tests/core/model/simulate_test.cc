#include "spintomo/model/simulate.h"

#include <bit>

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo {
namespace {

// With so many shots, the frequencies are the probabilities to five digits.
Matrix simulated_probabilities(const Operator& state, const Directions& axes, const SimulateOptions& options) {
  constexpr std::int64_t kShots = 1'000'000'000'000;
  return simulate(state, axes, std::vector(axes.size(), kShots), options).counts / static_cast<double>(kShots);
}

// The chance of each number of particles that are down along an axis, from their state in all 2^N dimensions.
Vector dephased_in_full(const Ket& symmetric, double share, Direction axis) {
  const auto particles = static_cast<unsigned>(symmetric.size() - 1);
  const unsigned size = 1U << particles;
  const Operator turn = oracle::frame(spin_of(1), axis);
  const auto amplitude = [&](unsigned downs, unsigned read) {
    const int count = std::popcount(downs);
    const double ways = std::tgamma(particles + 1) / std::tgamma(count + 1) / std::tgamma(particles - count + 1);
    Complex product = symmetric[count] / std::sqrt(ways);
    for (unsigned k = 0; k < particles; ++k) product *= std::conj(turn((downs >> k) & 1U, (read >> k) & 1U));
    return product;
  };
  Vector chances = Vector::Zero(symmetric.size());
  for (unsigned read = 0; read < size; ++read) {
    for (unsigned a = 0; a < size; ++a) {
      for (unsigned b = 0; b < size; ++b) {
        const double coherence = std::pow(1 - share, std::popcount(a ^ b));
        chances[std::popcount(read)] += coherence * (amplitude(a, read) * std::conj(amplitude(b, read))).real();
      }
    }
  }
  return chances;
}

TEST(Simulation, DephasingIsThatOfEachParticle) {
  const Direction axis{1.1, 0.4};
  for (const int particles : {1, 4, 5}) {
    const Spin spin = spin_of(particles);
    const Ket ket = (coherent_ket(spin, {1.3, 0.2}) + kI * coherent_ket(spin, {0.5, 2})).normalized();
    const Matrix found = simulated_probabilities(pure_state(ket), {axis}, {.dephase = 0.4});
    EXPECT_LT(real_distance(found, dephased_in_full(ket, 0.4, axis)), 1e-5) << particles;
  }
}

TEST(Simulation, ContrastIsLostSteadilyAndRankTwoDecaysAsItsCube) {
  const Operator up = pure_state(dicke_ket(spin_of(2), 1));
  const Matrix found = simulated_probabilities(up, Directions(3, {0, 0}), {.contrast_loss = 0.4});
  for (const Index k : {0, 1, 2}) {
    const double contrast = 1 - 0.2 * static_cast<double>(k);
    EXPECT_NEAR(found(0, k) - found(2, k), contrast, 1e-5);
    EXPECT_NEAR(found(1, k), (1 - std::pow(contrast, 3)) / 3, 1e-5);
  }
}

TEST(Simulation, DriftTurnsTheStateAndWhiteNoiseShortensIt) {
  const SimulateOptions options{.depolarise = 0.1, .drift = {0, 0.8, 0}};
  const Matrix found = simulated_probabilities(qubit(0, 0, 1), Directions(3, {kPi / 2, 0}), options);
  for (const Index k : {0, 1, 2})
    EXPECT_NEAR(found(0, k) - found(1, k), 0.9 * std::sin(0.4 * static_cast<double>(k)), 1e-5);
}

TEST(Simulation, DetectionNoiseAddsItsVarianceToEveryShot) {
  const std::vector<std::int64_t> shots = {20'000};
  const Vector outcomes = simulate(qubit(0, 0, 0.6), Directions{{0, 0}}, shots, {.detection_noise = 0.5}).outcomes;
  EXPECT_NEAR(outcomes.mean(), 0.3, 0.02);
  EXPECT_NEAR(outcomes.cwiseAbs2().mean(), 0.25 + 0.25, 0.02);
}

}  // namespace
}  // namespace spintomo
