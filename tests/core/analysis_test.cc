#include "spintomo/analysis/state_functions.h"
#include "spintomo/spin/rotations.h"
#include "spintomo/spin/states.h"
#include "support/coverage.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

Reconstruction analysed(const Operator& rho, const Axes& axes, const ReconstructOptions& options = {}) {
  return reconstruct(oracle::measured(tomogram(rho, axes.directions), axes, ValueKind::kPopulations), options);
}

TEST(Quantities, EqualTheirDenseDefinitions) {
  for (const int two_j : {1, 2, 7}) {
    const Spin spin = spin_of(two_j);
    const Operator rho = random_state(spin, 3, 2);
    ReconstructOptions options;
    options.target = random_state(spin, 4);
    options.multipoles = options.elements = true;
    const Reconstruction result = analysed(rho, gauss_axes(spin), options);
    const auto mean = [&](const Operator& observable) { return oracle::trace_of_product(rho, observable); };
    const Operator x = spin_x(spin);
    const Operator y = spin_y(spin);
    const Operator parity = rotation(spin, {0, 0}, kPi) * std::polar(1.0, kPi * spin.j());
    for (const auto& [name, value] : std::map<std::string, double>{
             {"fidelity", mean(*options.target)},
             {"purity", mean(rho)},
             {"jy", mean(y)},
             {"parity", mean(parity)},
             {"second_moment_xx", mean(times(x, x))},
             {"covariance_xy", mean(times(x, y) + times(y, x)) / 2 - mean(x) * mean(y)},
             {"coherence_re", rho(0, two_j).real()},
             {"coherence_im", rho(0, two_j).imag()},
             {"trace_distance", oracle::eigenvalues(rho - *options.target).cwiseAbs().sum() / 2}}) {
      EXPECT_NEAR(result.quantity(name)->value, value, 1e-10) << name;
      // The trace distance is convex, and has no unbiased estimate.
      ASSERT_EQ(result.quantity(name)->unbiased.has_value(), name != "trace_distance") << name;
      if (name == "trace_distance") continue;
      EXPECT_NEAR(*result.quantity(name)->unbiased, value, 1e-10) << name;
    }
    for (int k = 0, d = two_j + 1; k < d * d; ++k) {
      const int rank = static_cast<int>(std::sqrt(k));
      EXPECT_LT(std::abs(Complex(result.elements[k].re.value, result.elements[k].im.value) - rho(k / d, k % d)), 1e-12);
      EXPECT_LT(std::abs(Complex(result.multipoles[k].re.value, result.multipoles[k].im.value) -
                         Multipoles::of(rho)(rank, k - rank * (rank + 1))),
                1e-12);
    }
  }
}

TEST(Quantities, HaveTheirClosedForms) {
  const Spin spin = spin_of(16);
  EXPECT_NEAR(fisher_information(pure_state(cat_ket(spin, 1))).value, 256, 1e-9);
  const Operator turn = frame(spin, {0.7, 2.0});
  const FisherInformation turned = fisher_information(times(turn, times(pure_state(cat_ket(spin)), turn.adjoint())));
  EXPECT_NEAR(cosine_between(turned.axis, {0.7, 2.0}), 1, 1e-12);
  EXPECT_NEAR(fisher_information(0.6 * pure_state(dicke_ket(spin_of(1), 0.5)) + 0.4 * mixed_state(spin_of(1))).value,
              0.36, 1e-12);
  EXPECT_NEAR(entropy(Vector::Constant(5, 0.2)), std::log(5), 1e-14);
  EXPECT_NEAR(wigner_negativity(Multipoles::of(pure_state(dicke_ket(spin_of(1), 0.5)))), 1 / std::sqrt(3) - 0.5, 1e-3);

  // Kitagawa and Ueda's one-axis twisting.
  const double chi = 0.08;
  const double a = 1 - std::pow(std::cos(2 * chi), 14);
  const double b = 4 * std::sin(chi) * std::pow(std::cos(chi), 14);
  const double variance = 4 * (1 + 7.5 / 2 * (a - std::hypot(a, b)));
  EXPECT_NEAR(*squeezing_db(spin, spin_moments(Multipoles::of(pure_state(twisted_ket(spin, chi))))),
              10 * std::log10(16 * variance / std::pow(8 * std::pow(std::cos(chi), 15), 2)), 1e-10);

  // For two levels, F = Tr ρσ + 2√(det ρ det σ).
  const Operator rho = random_state(spin_of(1), 1, 2);
  const Operator sigma = random_state(spin_of(1), 2, 2);
  EXPECT_NEAR(fidelity(rho, sigma),
              oracle::trace_of_product(rho, sigma) + std::sqrt((1 - purity(rho)) * (1 - purity(sigma))), 1e-12);
}

TEST(Quantities, AnEquatorAndAPoleFixACatsFidelityButNotItsPurity) {
  const Spin spin = spin_of(7);
  Axes axes{{{0, 0}}, {}};
  for (int k = 0; k < 16; ++k) axes.directions.push_back({1.5708, k * kPi / 8});
  ReconstructOptions options;
  options.target = pure_state(cat_ket(spin, 0.4));
  const Reconstruction result = analysed(0.9 * *options.target + 0.1 * random_state(spin, 1), axes, options);
  EXPECT_TRUE(result.quantity("fidelity")->determined && result.quantity("coherence")->determined);
  EXPECT_NEAR(*result.quantity("fidelity")->unbiased, 0.9 + 0.1 * fidelity(random_state(spin, 1), *options.target),
              1e-4);
  EXPECT_FALSE(result.quantity("purity")->determined || result.quantity("purity")->unbiased ||
               result.quantity("covariance_xz")->determined);
}

TEST(ErrorBars, AreBinomialForOneAxis) {
  const Reconstruction result = reconstruct(oracle::xyz_counts({50, 50, 50, 50, 80, 20}));
  const Interval jz = *result.quantity("jz")->interval;
  EXPECT_NEAR(jz.standard_error, 0.04, 1e-14);
  EXPECT_NEAR(jz.low, 0.7112 - 0.5, 4e-3);  // Wilson's interval
  EXPECT_NEAR(jz.high, 0.8666 - 0.5, 4e-3);
  // No shot went the other way, which does not make the error zero.
  EXPECT_NEAR(reconstruct(oracle::xyz_counts({50, 50, 50, 50, 100, 0})).quantity("jz")->interval->low, 0.47, 1e-12);
}

TEST(ErrorBars, AreWithheldWhereNothingShowsTheNoise) {
  const Reconstruction result = analysed(random_state(spin_of(1), 1), oracle::kXyz);
  EXPECT_TRUE(result.quantity("jz")->unbiased);
  EXPECT_FALSE(result.quantity("jz")->interval || result.quantity("purity")->interval);
}

TEST(ErrorBars, HoldTheTruthAndSoundDataRaiseNoAlarm) {
  const Spin spin = spin_of(3);
  const Operator target = pure_state(twisted_ket(spin, 0.2));
  for (const auto& [noise, axes, shots, kind] : {std::tuple(0.02, 21, 15, ValueKind::kCounts),
                                                 {0.5, 21, 3000, ValueKind::kCounts},
                                                 {0.02, 400, 1, ValueKind::kCounts},
                                                 {0.1, 21, 500, ValueKind::kPopulations}}) {
    const coverage::Outcome outcome = coverage::repeat(
        {(1 - noise) * target + noise * mixed_state(spin), target, fibonacci_axes(axes), shots, kind}, 500, 10);
    for (const char* name : {"fidelity", "purity", "jx", "covariance_yz", "parity", "multipoles", "elements"}) {
      EXPECT_GT(outcome.tallies.at(name).rate(), 0.915) << name << " at " << shots;
      EXPECT_LT(outcome.tallies.at(name).rate(), 0.997) << name << " at " << shots;
    }
    for (const char* bound :
         {"squeezing_db", "fisher_information", "wigner_negativity", "cat_fidelity", "trace_distance"})
      EXPECT_GT(outcome.tallies.at(bound).rate(), 0.915) << bound << " at " << shots;
    EXPECT_LT(outcome.alarms, 5);
  }
}

TEST(FitTest, NamesAWrongAngleAndFindsDriftAndImpossibleData) {
  const Spin spin = spin_of(7);
  const Operator rho = pure_state(coherent_ket(spin, {1, 1}));
  const Axes axes = fibonacci_axes(45);
  std::vector<Direction> actual = axes.directions;
  actual[20].theta += 0.3;
  const Reconstruction wrong =
      reconstruct(oracle::measured(simulate_counts(tomogram(rho, actual), 2000, 1), axes, ValueKind::kCounts));
  EXPECT_THAT(wrong.warnings, Contains(testing::Field(&Warning::message, HasSubstr("The worst are axis 21 "))));

  const Axes many{oracle::random_axes(2000, 1), {}};
  Matrix drifting = tomogram(rho, many.directions);
  drifting.rightCols(1000) = tomogram(pure_state(coherent_ket(spin, {1, 1.5})), many.directions).rightCols(1000);
  EXPECT_THAT(codes(reconstruct(oracle::measured(simulate_counts(drifting, 1, 1), many, ValueKind::kCounts)).warnings),
              Contains("POOR_FIT"));

  EXPECT_LT(*reconstruct(oracle::xyz_counts({950, 50, 500, 500, 950, 50})).fit.p_value, 1e-6);
  const Axes two{{{0, 0}, {kPi / 2, 0}}, {}};
  EXPECT_LT(*reconstruct(oracle::measured(Matrix{{950, 950}, {50, 50}}, two, ValueKind::kCounts)).fit.p_value, 1e-6);
}

}  // namespace
}  // namespace spintomo
