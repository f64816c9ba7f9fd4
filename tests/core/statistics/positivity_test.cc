#include "statistics/positivity.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Positivity, TheDistanceIsThatFromTheBlochBall) {
  ReconstructOptions particles;
  particles.particles = true;
  const Directions two = {{kPi / 2, 0}, {0, 0}};
  for (const auto& [axes, options] : {std::pair(kXyzAxes, ReconstructOptions()), {kXyzAxes, particles}, {two, {}}}) {
    for (const double length : {0.9, 1.2}) {
      const Sampled sampled(oracle::ideal(qubit(0.6 * length, 0, 0.8 * length), axes, 100), options);
      EXPECT_NEAR(distance_from_states(sampled.sample, {}), std::max(length - 1, 0.0) / std::sqrt(2), 1e-8);
    }
  }
}

TEST(Positivity, OnIncompleteAxesTheSearchComesNearTheDistance) {
  // m = +1 along both z and x. The nearest state has a witness that its first step does not find.
  const Directions axes = {{0, 0}, {kPi / 2, 0}};
  const Sampled sampled(oracle::counted(Matrix{{100, 60}, {0, 40}, {0, 0}}, axes));
  double least = INFINITY;
  for (double a = 0; a < 1; a += 0.01) {
    for (double b = 0; b < 1.5; b += 0.01) {
      const Ket ket{{std::cos(a), std::sin(a) * std::cos(b), std::sin(a) * std::sin(b)}};
      const Vector gap = sampled.fit.coefficients - sampled.probe_of(pure_state(ket));
      least = std::min(least, sampled.fit.design->determined_part(gap).norm());
    }
  }
  EXPECT_THAT(distance_from_states(sampled.sample, {}), AllOf(testing::Le(least), testing::Gt(0.99 * least)));
}

TEST(Positivity, TheSearchForParticlesFindsTheDistanceOfAMeanSpinThatIsTooLong) {
  // All up along both z and x. A sum of two coherent states between them is as near as any state.
  const Directions axes = {{0, 0}, {kPi / 2, 0}};
  ReconstructOptions options;
  options.particles = true;
  for (const int particles : {2, 4}) {
    Matrix counts = Matrix::Zero(particles + 1, 2);
    counts.row(0).setConstant(100);
    const Sampled sampled(oracle::counted(counts, axes), options);
    double least = INFINITY;
    for (double tilt = 0; tilt < kPi / 4; tilt += 0.002) {
      Blocks state = sampled.model.space().mixed();
      for (Operator& block : state) block.setZero();
      const Spin spin = spin_of(particles);
      state[0] = pure_state((coherent_ket(spin, {tilt, 0}) + coherent_ket(spin, {kPi / 2 - tilt, 0})).normalized());
      const Vector gap = sampled.fit.coefficients - sampled.model.space().coefficients_of(state);
      least = std::min(least, sampled.fit.design->determined_part(gap).norm());
    }
    EXPECT_THAT(distance_from_states(sampled.sample, {}), AllOf(testing::Le(least + 1e-9), testing::Gt(0.97 * least)));
  }
}

// On x, y and z the noise has three equal parts, each of the variance 1/2n.
TEST(Positivity, TheTestIsAChiSquareOfThreeDegrees) {
  const auto tail = [](double x) { return std::erfc(std::sqrt(x / 2)) + std::sqrt(2 * x / kPi) * std::exp(-x / 2); };
  const Sampled sampled(oracle::ideal(qubit(0.72, 0, 0.96), kXyzAxes, 300));
  EXPECT_THAT(positivity_p_value(sampled.sample, NoiseSurvey(sampled.sample), {}), close_to(tail(0.04 * 300), 1e-4));

  ReconstructOptions measured;
  measured.readout = Readout(spin_of(1), Matrix{{400, 0}, {0, 900}});
  const Sampled calibrated(oracle::ideal(qubit(0.72, 0, 0.96), kXyzAxes, 300), measured);
  EXPECT_THAT(positivity_p_value(calibrated.sample, NoiseSurvey(calibrated.sample), {}),
              close_to(tail(3 * 0.02 / (2 / 400.0 + 1.5 / 300)), 1e-4));
}

TEST(Positivity, NoiseExcusesOneAndAHalfTimesItsLength) {
  ReconstructOptions options;
  for (const bool particles : {false, true}) {
    options.particles = particles;
    for (const auto& [lengths, excused] : {std::pair(1.45, true), {1.55, false}}) {
      const double r = 1 + lengths * std::sqrt(3.0 / 300);
      const Sampled sampled(oracle::ideal(qubit(0.6 * r, 0, 0.8 * r), kXyzAxes, 300), options);
      EXPECT_EQ(is_within_noise_of_a_state(sampled.sample, NoiseSurvey(sampled.sample), {}), excused);
    }
  }
  const Sampled without_shots(oracle::populations(oracle::tomogram(qubit(0, 0, 0.5), kXyzAxes), kXyzAxes));
  EXPECT_FALSE(is_within_noise_of_a_state(without_shots.sample, NoiseSurvey(without_shots.sample), {}));
}

TEST(Positivity, EachAxisHasItsDistanceFromTheNearestState) {
  const Sampled sampled(
      oracle::with_shots(oracle::tomogram(qubit(0.72, 0, 0.96), kXyzAxes), kXyzAxes, {100, 300, 600}));
  EXPECT_LT(real_distance(distances_from_nearest_state(sampled.sample),
                          Vector{{0.1 * 0.12 * 0.12 / 2, 0, 0.6 * 0.16 * 0.16 / 2}}),
            1e-12);
}

}  // namespace
}  // namespace spintomo::detail
