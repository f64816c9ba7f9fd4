#include "basis/bands.h"
#include "spintomo/basis/multipoles.h"
#include "spintomo/basis/polarization.h"
#include "spintomo/operators/expansions.h"
#include "spintomo/sphere/harmonics.h"
#include "spintomo/spin/states.h"
#include "support/dense.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

TEST(TableI, ListsTheChebyshevOperatorsUpToSpinThreeHalves) {
  const Direction n{0.7, 2.1};
  const auto check = [&](int two_j, int rank, double norm) {
    const Spin spin = spin_of(two_j);
    const Operator x = oracle::along(spin, n);
    const Operator one = oracle::identity(spin);
    const std::vector<Operator> forms = {one, x, 3 * times(x, x) - spin.casimir() * one,
                                         5 * times(x, times(x, x)) - (3 * spin.casimir() - 1) * x};
    EXPECT_LT(distance(chebyshev_operator(spin, rank, n), forms[rank] / norm), 1e-14) << two_j << ' ' << rank;
  };
  for (const int two_j : {1, 2, 3}) check(two_j, 0, std::sqrt(two_j + 1));
  check(1, 1, std::sqrt(0.5));
  check(2, 1, std::sqrt(2));
  check(2, 2, std::sqrt(6));
  check(3, 1, std::sqrt(5));
  check(3, 2, 6);
  check(3, 3, 3 * std::sqrt(5));
}

TEST(TableIII, BatemansDifferencesAndClebschGordanCoefficientsGiveTheSamePolynomials) {
  for (const int two_j : {1, 2, 7, 24}) {
    const Spin spin = spin_of(two_j);
    for (int rank = 0; rank <= two_j; ++rank) {
      for (int level = 0; level <= two_j; ++level) {
        const double m = spin.m(level);
        EXPECT_NEAR(chebyshev(spin, rank, m), oracle::bateman_chebyshev(spin, rank, m), 1e-14);
        EXPECT_NEAR(chebyshev(spin, rank, m),
                    std::pow(-1, level) * oracle::clebsch_gordan(spin.j(), m, spin.j(), -m, rank, 0), 1e-14);
      }
    }
  }
}

TEST(TableIII, TheRecurrenceInExactIntegersAgreesUpToTheLargestSpin) {
  for (const int two_j : {5, 100, 1001, 2000}) {
    const Spin spin = spin_of(two_j);
    const Matrix table = chebyshev_table(spin);
    for (const int level : {0, 1, two_j / 5, two_j / 2, two_j - 2}) {
      EXPECT_LT(real_distance(table.col(level), oracle::exact_chebyshev(spin, spin.m(level))), 1e-12)
          << two_j << ' ' << level;
    }
  }
}

TEST(Chebyshev, IsOrthonormalAndHasTheParityOfItsRankUpToTheLargestSpin) {
  for (const int two_j : {1, 2, 3, 50, 333, 1999, 2000}) {
    const Matrix table = chebyshev_table(spin_of(two_j));
    EXPECT_LT(real_distance(detail::outer_product(table, table), Matrix::Identity(two_j + 1, two_j + 1)), 5e-12)
        << two_j;
    for (int rank = 0; rank <= two_j; ++rank) {
      ASSERT_EQ(real_distance(table.row(rank).reverse(), std::pow(-1, rank) * table.row(rank)), 0);
    }
  }
}

TEST(PolarizationOperators, HaveClebschGordanElements) {
  for (const int two_j : {1, 4, 7}) {
    const Spin spin = spin_of(two_j);
    for (int rank = 0; rank <= two_j; ++rank) {
      for (int order = -rank; order <= rank; ++order) {
        const Operator expected = Operator::NullaryExpr(two_j + 1, two_j + 1, [&](Index a, Index b) {
          return Complex(std::pow(-1, b) *
                         oracle::clebsch_gordan(spin.j(), spin.m(a), spin.j(), -spin.m(b), rank, order));
        });
        EXPECT_LT(distance(polarization_operator(spin, rank, order), expected), 1e-14);
      }
    }
  }
}

TEST(PolarizationOperators, StayExactAndOrthonormalAtTheLargestSpin) {
  const Spin spin = spin_of(2000);
  for (const int order : {1, 700, 1990}) {
    const Matrix band = detail::whole_band(spin, order, order, 2000);
    EXPECT_LT(real_distance(detail::outer_product(band, band), Matrix::Identity(band.rows(), band.rows())), 5e-12);
    const int rank = (order + 2000) / 2;
    const auto level = static_cast<int>(band.cols() * 2 / 5);
    EXPECT_NEAR(band(rank - order, level),
                std::pow(-1, level + order) *
                    oracle::clebsch_gordan(1000, spin.m(level), 1000, order - spin.m(level), rank, order),
                1e-12);
  }
}

TEST(Multipoles, AreTracesWithThePolarizationOperators) {
  const Spin spin = spin_of(5);
  const Operator rho = random_state(spin, 1, 2);
  const Multipoles multipoles = Multipoles::of(rho);
  for (int rank = 0; rank <= 5; ++rank) {
    for (int order = -rank; order <= rank; ++order) {
      EXPECT_LT(
          std::abs(multipoles(rank, order) - times(rho, polarization_operator(spin, rank, order).adjoint()).trace()),
          1e-14);
    }
  }
  EXPECT_EQ(Multipoles::of(rho, 2)(2, -1), multipoles(2, -1));
  EXPECT_EQ(Multipoles::of(rho, 2)(3, 1), 0.0);
}

TEST(Multipoles, GiveTheStateBackUpToTheLargestSpin) {
  for (const int two_j : {1, 2, 9, 64, 259, 260, 2000}) {
    const Operator rho = random_state(spin_of(two_j), two_j, 2);
    EXPECT_LT(distance(Multipoles::of(rho).to_operator(), rho), 1e-13) << two_j;
  }
}

TEST(Harmonics, MatchTheStandardLibrary) {
  for (const Direction n : oracle::random_axes(5, 1)) {
    for (const auto& [rank, order] : {std::pair(0, 0), {1, 1}, {2, -1}, {7, 4}, {90, -33}, {120, 120}}) {
      const double sign = order < 0 ? std::pow(-1, order) : 1;
      const Complex expected = sign * std::sqrt(4 * kPi / (2 * rank + 1)) *
                               std::sph_legendre(rank, std::abs(order), n.theta) * std::polar(1.0, order * n.phi);
      EXPECT_LT(std::abs(racah_harmonic(rank, order, n) - expected), 1e-12);
    }
  }
}

TEST(Harmonics, ObeyTheSumRuleWhereTheirStartUnderflows) {
  // At sin θ = 1/e, order 735 starts at 1e-320 and is of order 1 at rank 2000.
  for (const double theta : {0.0, 0.01, std::asin(std::exp(-1)), 1.5, kPi}) {
    double sum = 0;
    for (int order = -2000; order <= 2000; ++order) sum += std::norm(racah_harmonic(2000, order, {theta, 1}));
    EXPECT_NEAR(sum, 1, 1e-10) << theta;
  }
}

TEST(ChebyshevOperators, TraceToLegendrePolynomialsUpToTheLargestSpin) {
  const Direction a{0.37, 2.1};
  const Direction b{1.9, -0.6};
  for (const auto& [two_j, rank] : {std::pair(1, 1), {7, 5}, {100, 100}, {2000, 2000}}) {
    const Operator f = chebyshev_operator(spin_of(two_j), rank, a);
    EXPECT_NEAR(f.squaredNorm(), 1, 1e-10);
    EXPECT_NEAR(oracle::trace_of_product(f, chebyshev_operator(spin_of(two_j), rank, b)),
                std::legendre(rank, cosine_between(a, b)), 1e-11);
    EXPECT_NEAR(oracle::trace_of_product(f, chebyshev_operator(spin_of(two_j), rank / 2, b)), 0, 1e-11);
  }
}

TEST(Expansions, HaveTheirSpectralForms) {
  for (const int two_j : {1, 4, 31}) {
    const Spin spin = spin_of(two_j);
    const Direction n{0.7, 2.1};
    const Matrix f = oracle::chebyshev_table(spin);
    const Vector sizes = Vector::LinSpaced(two_j + 1, 1, 2 * two_j + 1);
    EXPECT_LT(distance(dequantizer(spin, spin.m(1), n), oracle::spectral(spin, Vector::Unit(two_j + 1, 1), n)), 1e-12);
    EXPECT_LT(distance(quantizer(spin, spin.m(1), n),
                       oracle::spectral(spin, f.transpose() * sizes.cwiseProduct(f.col(1)), n)),
              1e-11);
    EXPECT_LT(distance(stratonovich_weyl(spin, n),
                       oracle::spectral(spin, f.transpose() * (sizes / (two_j + 1)).cwiseSqrt(), n)),
              1e-12);
  }
}

}  // namespace
}  // namespace spintomo
