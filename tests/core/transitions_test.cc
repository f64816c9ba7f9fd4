#include "spintomo/operators/transitions.h"

#include "spintomo/operators/expansions.h"
#include "spintomo/sphere/harmonics.h"
#include "spintomo/spin/rotations.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

TEST(Section4, MecklersFormulaIsMajoranas) {
  const auto factorial = [](int n) { return std::tgamma(n + 1); };
  for (const int n : {1, 4, 9}) {
    const Matrix meckler = transition_probabilities(spin_of(n), 1.1);
    for (int a = 0; a <= n; ++a) {
      for (int b = 0; b <= n; ++b) {
        double sum = 0;
        for (int r = std::max(0, b - a); r <= std::min(b, n - a); ++r) {
          sum += std::pow(-1, r) * std::pow(std::tan(0.55), 2 * r + a - b) /
                 (factorial(r) * factorial(r + a - b) * factorial(b - r) * factorial(n - a - r));
        }
        EXPECT_NEAR(meckler(a, b),
                    factorial(a) * factorial(n - a) * factorial(b) * factorial(n - b) *
                        std::pow(std::cos(0.55), 2 * n) * sum * sum,
                    1e-13);
      }
    }
  }
}

TEST(Section4, MecklersFormulaIsATraceOfProjectorsAndASquaredRotation) {
  const Spin spin = spin_of(200);
  const Direction a{0.3, 1};
  const Direction b{1.2, 2};
  EXPECT_NEAR(transition_probabilities(spin, std::acos(cosine_between(a, b)))(97, 140),
              oracle::trace_of_product(dequantizer(spin, 3, a), dequantizer(spin, -40, b)), 1e-13);
  for (const double beta : {0.0, 0.01, kPi / 2, 2.9, kPi}) {
    const Matrix squares = wigner_d(spin, beta).cwiseAbs2();
    EXPECT_LT(real_distance(transition_probabilities(spin, beta), squares), 2e-12);
    EXPECT_LT(real_distance(transition_probabilities(spin, beta).rowwise().sum(), Vector::Ones(201)), 1e-11);
    for (const unsigned rank : {0, 1, 57, 200})
      EXPECT_NEAR(legendre_of_transitions(squares)[rank], std::legendre(rank, std::cos(beta)), 1e-11);
  }
}

TEST(Section4, ADriveIsRefusedByTheAngleThatItTurns) {
  EXPECT_NO_THROW(drive_tilt(3e6, 4e6, 1.9e5));
  EXPECT_THAT(complaint([] { drive_tilt(3e6, 4e6, 2.1e5); }), HasSubstr("check the units"));
}

TEST(Section4, SpinFlipsHaveClosedForms) {
  for (const int n : {3, 8, 200}) {
    const double beta = drive_tilt(2, 0.1, 1.5);
    const Matrix p = transition_probabilities(spin_of(n), beta);
    const double flip = 4 / 4.01 * std::pow(std::sin(std::sqrt(4.01) * 0.75), 2);
    EXPECT_NEAR(p(0, n), std::pow(flip, n), 1e-12);
    EXPECT_NEAR(p(1, n - 1), std::pow(flip, n - 2) * std::pow(n * (1 - flip) - 1, 2), 1e-12);
    double series = 0;  // Appendix C
    for (int k = 0; k <= n; ++k)
      series += std::pow(-1, k) * (2 * k + 1) *
                std::exp(2 * std::lgamma(n + 1) - std::lgamma(n - k + 1) - std::lgamma(n + k + 2)) *
                std::legendre(k, std::cos(beta));
    EXPECT_NEAR(p(0, n), series, 1e-11);
  }
}

TEST(Section4, AtARightAngleOnlyEvenRanksAreLeft) {
  double sum = 0;
  double legendre = 1;
  for (int rank = 0; rank <= 6; rank += 2) {
    sum += legendre * oracle::clebsch_gordan(3, 2, 3, -2, rank, 0) * oracle::clebsch_gordan(3, -1, 3, 1, rank, 0);
    legendre *= -(rank + 1.0) / (rank + 2);
  }
  EXPECT_NEAR(transition_probabilities(spin_of(6), kPi / 2)(1, 4), -sum, 1e-14);
}

TEST(Section4, ADriveAndASweepFollowTheSchrodingerEquation) {
  const Spin spin = spin_of(3);
  const auto evolution = [&](double strength, double detuning, double time) {
    return oracle::exponential(-kI * time * (strength * spin_x(spin) + detuning * spin_z(spin)));
  };
  EXPECT_LT(
      real_distance(transition_probabilities(spin, drive_tilt(1.3, -0.8, 5.2)), evolution(1.3, -0.8, 5.2).cwiseAbs2()),
      1e-12);
  EXPECT_NEAR(std::cos(drive_tilt(1.2, 0.5, 2)), 1 - 1.44 / 1.69 * (1 - std::cos(2.6)), 1e-14);  // Table V

  // A finite sweep, between the eigenstates at its two ends.
  Operator total = oracle::frame(spin, {-std::atan(0.8 / 30), 0});
  for (int step = -1500; step < 1500; ++step) total = times(evolution(0.8, (step + 0.5) / 50, 0.01), total);
  total = times(oracle::frame(spin, {std::atan(0.8 / 30), 0}).adjoint(), total);
  EXPECT_LT(real_distance(transition_probabilities(spin, sweep_tilt(0.8, 2)), total.cwiseAbs2()), 2e-3);
}

TEST(AppendixB, AngleAndAxisGiveLegendrePolynomialsAndHarmonics) {
  const Spin spin = spin_of(6);
  EXPECT_NEAR(rotation(spin, {0.7, 2}, 1.9)(3, 3).real(),
              std::legendre(3, 1 - 2 * std::pow(std::sin(0.95) * std::sin(0.7), 2)), 1e-14);
  for (int order = -3; order <= 3; ++order)
    EXPECT_LT(std::abs(rotation(spin, {kPi / 2, 2 + kPi / 2}, 0.7)(3 - order, 3) -
                       std::conj(racah_harmonic(3, order, {0.7, 2}))),
              1e-14);
  const double sum = std::atan(std::cos(0.7) * std::tan(0.95));
  const Operator euler = times(oracle::frame(spin, {2 * std::asin(std::sin(0.7) * std::sin(0.95)), sum + 2 - kPi / 2}),
                               oracle::frame(spin, {0, sum - 2 + kPi / 2}));
  EXPECT_LT(distance(rotation(spin, {0.7, 2}, 1.9), euler), 1e-13);
}

}  // namespace
}  // namespace spintomo
