#include "estimate/map_inversion.h"

#include "spintomo/maps/maps.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

// Q on an exact quadrature, with a ripple of a rank that no state has. The fit leaves all of the ripple, and takes it
// for noise that gives each harmonic the variance `noise`.
InvertedMap rippled_husimi(const Operator& rho, double noise, double scale = 1) {
  const Spin spin = Spin::from_dimension(rho.rows());
  const Axes axes = gauss_axes(spin_of(spin.two_j() + 2));
  const Vector values = husimi(rho, axes.directions);
  const int rank = spin.two_j() + 1;
  const double size = std::sqrt(noise * static_cast<double>(values.size() - rho.size()) * (2 * rank + 1));
  SampledMap map(spin, MapKind::kHusimi);
  for (Index k = 0; k < values.size(); ++k) {
    const double ripple = size * std::legendre(rank, std::cos(axes.directions[k].theta));
    map.add(axes.directions[k], scale * (values[k] + ripple), axes.weights[k]);
  }
  return {map.signals(), spin.two_j()};
}

// For a spin 1/2, Q = (1 + r·n)/2. Rank 1 has the power r²/2, and 18 times the variance of a harmonic.
int kept_rank_of(double power, double variance, double scale) {
  return rippled_husimi(qubit(0, 0, std::sqrt(2 * power)), variance / 18, scale).kept_rank;
}

TEST(CutOfQ, ARankIsKeptIfItsPowerIsThreeTimesItsVarianceOrIfThatIsHarmless) {
  for (const double scale : {1.0, 7.0}) {
    EXPECT_EQ(kept_rank_of(0.031, 0.01, scale), 1);
    EXPECT_EQ(kept_rank_of(0.029, 0.01, scale), 0);
    EXPECT_EQ(kept_rank_of(0, 0.95e-4, scale), 1);
    EXPECT_EQ(kept_rank_of(0, 1.05e-4, scale), 0);
  }
}

TEST(CutOfQ, TheVarianceStaysBelowATenthAndIncludesWhatNoStateCouldHave) {
  for (const double scale : {1.0, 7.0}) {
    EXPECT_EQ(kept_rank_of(0.5, 0.098, scale), 1);
    EXPECT_EQ(kept_rank_of(0.5, 0.102, scale), 0);
    EXPECT_EQ(kept_rank_of(std::pow(1 + std::sqrt(0.098), 2), 1e-6, scale), 1);
    EXPECT_EQ(kept_rank_of(std::pow(1 + std::sqrt(0.102), 2), 1e-6, scale), 0);
  }
}

TEST(CutOfQ, TheNoiseThatIsLeftFollowsFromTheGainsOfTableVII) {
  const auto factorial = [](int n) { return std::tgamma(n + 1); };
  double per_noise = 0;
  for (int rank = 1; rank <= 8; ++rank)
    per_noise += (2 * rank + 1) * factorial(8 - rank) * factorial(9 + rank) / std::pow(factorial(8), 2);
  const Operator cat = pure_state(cat_ket(spin_of(8)));
  const InvertedMap noisy = rippled_husimi(cat, 0.011 * 0.011 / per_noise);
  EXPECT_THAT(noisy.amplification, close_to(std::sqrt(24310)));
  EXPECT_THAT(noisy.warnings.at(0).message, HasSubstr("rank 8 by 1.6e+02, and leaves noise of about 0.011 in rho"));
  EXPECT_THAT(rippled_husimi(cat, 0.0095 * 0.0095 / per_noise).warnings, IsEmpty());
}

// The trace of a spin 1/2 is twice the harmonic of rank 0.
TEST(TraceOfAMap, IsRescaledIfItIsFourStandardErrorsFromOneAndRefusedWithinThreeOfZero) {
  const auto inverted = [](double trace, double error) {
    return rippled_husimi(qubit(0, 0, 1), std::pow(error / 2 / trace, 2), trace);
  };
  EXPECT_THAT(inverted(1.039, 0.01).warnings, IsEmpty());
  EXPECT_THAT(inverted(0.959, 0.01).warnings.at(0).message, HasSubstr("trace 0.959, and was divided by that. If"));
  EXPECT_THAT(codes(inverted(1.11, 0.05).warnings), ElementsAre("RESCALED"));
  EXPECT_THAT(inverted(1 / (2 * kPi) + 0.0041, 0.001).warnings.at(0).message, HasSubstr("unit integral"));
  EXPECT_THAT(inverted(1 / (2 * kPi) + 0.0042, 0.001).warnings.at(0).message, HasSubstr("check the spin"));
  EXPECT_EQ(complaint([&] { inverted(0.31, 0.1); }), "");
  EXPECT_THAT(complaint([&] { inverted(0.29, 0.1); }), HasSubstr("not clearly positive"));
}

// On rings at z = 0.8 and 0.4, the constant is so like z that its variance grows by ⟨z²⟩/Var z = 10.
TEST(TraceOfAMap, IsLessCertainOnOneSideOfTheSphere) {
  constexpr double kError = 0.01;
  for (const auto& [trace, rescaled] : {std::pair(1.039, false), {1.041, true}}) {
    SampledMap map(spin_of(1), MapKind::kWigner);
    for (const double z : {0.8, 0.4}) {
      for (int k = 0; k < 4; ++k)
        map.add({std::acos(z), k * kPi / 2}, trace / 2 + kError / std::sqrt(10) * std::cos(k * kPi));
    }
    EXPECT_EQ(std::ranges::count(codes(InvertedMap(map.signals(), 1).warnings), "RESCALED"), rescaled ? 1 : 0) << trace;
  }
}

// Two rings of four points at ±latitude give the normal matrix diag(1, 3/2 cos², 3 sin², 3/2 cos²).
InvertedMap near_the_equator(double latitude, double ripple) {
  SampledMap map(spin_of(1), MapKind::kWigner);
  for (const double theta : {kPi / 2 - latitude, kPi / 2 + latitude}) {
    for (int k = 0; k < 4; ++k) map.add({theta, k * kPi / 2}, 0.5 + ripple * std::cos(k * kPi));
  }
  return {map.signals(), 1};
}

TEST(UnevenPoints, AreNamedIfTheyGiveTwentyTimesTheNoise) {
  EXPECT_THAT(near_the_equator(0.015, 0).warnings, IsEmpty());
  EXPECT_THAT(near_the_equator(0.014, 0).warnings.at(0).message, HasSubstr("give 20.6 times the noise"));
}

TEST(UnevenPoints, FixNoHarmonicWhoseVarianceIsATenthOfAWholeStates) {
  const double ripple = 0.1;
  const double noise = ripple * ripple / 4;
  const double least = std::asin(std::sqrt(noise / (0.1 * 2 * (0.25 + ripple * ripple)) / 3));
  EXPECT_EQ(near_the_equator(1.02 * least, ripple).determined_parameters, 4);
  const InvertedMap inverted = near_the_equator(0.98 * least, ripple);
  EXPECT_EQ(inverted.determined_parameters, 3);
  EXPECT_THAT(inverted.warnings.at(0).message, AllOf(HasSubstr("fix 3 of 4"), HasSubstr("3 rings of 3 azimuths")));
}

}  // namespace
}  // namespace spintomo::detail
