#include "spintomo/basis/polarization.h"
#include "spintomo/maps/maps.h"
#include "spintomo/operators/equivalents.h"
#include "spintomo/operators/expansions.h"
#include "spintomo/operators/functions.h"
#include "spintomo/operators/kernels.h"
#include "spintomo/sphere/harmonics.h"
#include "spintomo/spin/rotations.h"
#include "spintomo/spin/states.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

constexpr Direction kTilted{0.7, 2.1};
constexpr Direction kOther{2.0, -0.4};

// 1/4π ∫ integrand(n) dn, exact up to rank 4j.
template <typename Integrand>
Operator sphere_mean(Spin spin, const Integrand& integrand) {
  const Axes axes = gauss_axes(spin);
  Operator sum = Operator::Zero(spin.dimension(), spin.dimension());
  for (std::size_t k = 0; k < axes.weights.size(); ++k)
    sum += axes.weights[k] * Operator(integrand(axes.directions[k]));
  return sum;
}

Operator polynomial_of(const Operator& x, const std::vector<double>& coefficients) {
  Operator sum = Operator::Zero(x.rows(), x.cols());
  for (auto next = coefficients.rbegin(); next != coefficients.rend(); ++next)
    sum = times(sum, x) + *next * Operator::Identity(x.rows(), x.cols());
  return sum;
}

TEST(Section2, TheEdgeValuesHaveClosedFormsAndThePolynomialsSumToZero) {
  for (const int n : {1, 6, 200}) {
    const Spin spin = spin_of(n);
    const Matrix f = chebyshev_table(spin);
    for (int rank = 0; rank <= n; ++rank) {
      const double edge = std::sqrt(2 * rank + 1) *
                          std::exp(std::lgamma(n + 1) - (std::lgamma(n + rank + 2) + std::lgamma(n - rank + 1)) / 2);
      EXPECT_NEAR(f(rank, 0) / edge, 1, 1e-10);
      EXPECT_NEAR(f(rank, 1) / edge, (n - rank * (rank + 1.0)) / n, 1e-8);
      EXPECT_NEAR(f.row(rank).sum(), rank == 0 ? std::sqrt(n + 1) : 0, 1e-11);
    }
  }
}

TEST(Section2, ThePolynomialsSolveHahnsDifferenceEquation) {
  const Matrix f = chebyshev_table(spin_of(9));
  for (int rank = 0; rank <= 9; ++rank) {
    for (int x = 1; x < 9; ++x) {
      EXPECT_NEAR((x + 1) * (9 - x) * (f(rank, x + 1) - f(rank, x)) - x * (10 - x) * (f(rank, x) - f(rank, x - 1)),
                  -rank * (rank + 1) * f(rank, x), 1e-12);
    }
  }
}

TEST(Section3, ProjectorsAreSylvestersProductAndSumToOne) {
  const Spin spin = spin_of(5);
  Operator sum = Operator::Zero(6, 6);
  for (int level = 0; level < 6; ++level) {
    Operator product = oracle::identity(spin);
    for (int other = 0; other < 6; ++other) {
      if (other != level)
        product = times(product, spin.m(other) * oracle::identity(spin) - oracle::along(spin, kTilted)) /
                  (spin.m(other) - spin.m(level));
    }
    EXPECT_LT(distance(dequantizer(spin, spin.m(level), kTilted), product), 1e-12);
    sum += dequantizer(spin, spin.m(level), kTilted);
  }
  EXPECT_LT(distance(sum, oracle::identity(spin)), 1e-13);
}

TEST(Section3, CoherentStatesCloseAndGiveThePolarizationOperators) {
  const Spin spin = spin_of(5);
  const auto projector = [&](Direction n) { return dequantizer(spin, 2.5, n); };
  EXPECT_LT(distance(dequantizer(spin_of(200), 100, kTilted), pure_state(coherent_ket(spin_of(200), kTilted))), 1e-12);
  EXPECT_LT(distance(6 * sphere_mean(spin, projector), oracle::identity(spin)), 1e-13);
  for (const auto& [rank, order] : {std::pair(3, -2), {5, 5}, {1, 0}}) {
    const auto with_harmonic = [&, rank = rank, order = order](const auto& of) {
      return Operator((2.0 * rank + 1) *
                      sphere_mean(spin, [&](Direction n) { return Operator(racah_harmonic(rank, order, n) * of(n)); }));
    };
    EXPECT_LT(distance(with_harmonic(projector) / chebyshev(spin, rank, 2.5), polarization_operator(spin, rank, order)),
              1e-12);
    EXPECT_LT(distance(with_harmonic([&, rank = rank](Direction n) { return chebyshev_operator(spin, rank, n); }),
                       polarization_operator(spin, rank, order)),
              1e-13);
  }
}

TEST(Section3, PolarizationOperatorsRotateAsSphericalTensors) {
  const Spin spin = spin_of(5);
  const Operator turn = oracle::exponential(-1.3 * kI * oracle::along(spin, kTilted));
  const Operator wigner = oracle::exponential(-1.3 * kI * oracle::along(spin_of(4), kTilted));
  for (int order = -2; order <= 2; ++order) {
    Operator sum = Operator::Zero(6, 6);
    for (int to = -2; to <= 2; ++to) sum += wigner(2 - to, 2 - order) * polarization_operator(spin, 2, to);
    EXPECT_LT(distance(times(turn, times(polarization_operator(spin, 2, order), turn.adjoint())), sum), 1e-13);
  }
}

TEST(Section5, CoriosExpansionIsTheMatrixExponential) {
  for (const int two_j : {1, 4, 7}) {
    const Spin spin = spin_of(two_j);
    const Operator exact = oracle::exponential(-4.1 * kI * oracle::along(spin, kTilted));
    Operator series = Operator::Zero(two_j + 1, two_j + 1);
    for (int rank = 0; rank <= two_j; ++rank) {
      series += std::pow(-kI, rank) * std::sqrt((2.0 * rank + 1) / (two_j + 1)) *
                generalized_character(spin, rank, 4.1) * chebyshev_operator(spin, rank, kTilted);
    }
    EXPECT_LT(distance(series, exact), 1e-12);
    EXPECT_LT(distance(corio_rotation(spin, kTilted, 4.1), exact), 1e-12);
  }
  EXPECT_LT(distance(corio_rotation(spin_of(200), kTilted, 4.1), rotation(spin_of(200), kTilted, 4.1)), 1e-11);
  const Operator along = oracle::along(spin_of(7), kOther);
  EXPECT_LT(distance(function_of_spin(
                         spin_of(7), [](double m) { return m * m + kI * m; }, kOther),
                     times(along, along) + kI * along),
            1e-12);
}

TEST(Section5, CharactersAreGegenbauerPolynomialsAndAreOrthogonalAcrossSpins) {
  EXPECT_NEAR(generalized_character(spin_of(1), 1, 0.9), 2 / std::sqrt(3) * std::sin(0.45), 1e-14);
  for (const int n : {6, 200}) {
    for (const int rank : {0, 1, 2, 3, n / 2, n}) {
      long double previous = 0;
      long double gegenbauer = 1;
      for (int k = 1; k <= n - rank; ++k)
        previous =
            std::exchange(gegenbauer, (2 * (k + rank) * std::cos(1.1L) * gegenbauer - (k + 2 * rank) * previous) / k);
      const long double factor =
          std::exp(std::lgamma(rank + 1.0L) + (std::lgamma(n - rank + 1.0L) - std::lgamma(n + rank + 2.0L)) / 2) *
          std::sqrt(n + 1);
      EXPECT_NEAR(generalized_character(spin_of(n), rank, 2.2),
                  static_cast<double>(factor * std::pow(2 * std::sin(1.1L), rank) * gegenbauer), 1e-11);
    }
  }
  const auto overlap = [](int first, int first_rank, int second, int second_rank) {
    double sum = 0;
    for (int k = 0; k < 32; ++k) {
      const double angle = k * kPi / 16;
      sum += std::pow(std::sin(angle / 2), 2) * generalized_character(spin_of(first), first_rank, angle) *
             generalized_character(spin_of(second), second_rank, angle) / 16;
    }
    return sum;
  };
  EXPECT_NEAR(overlap(4, 2, 4, 2), 1, 1e-13);
  EXPECT_NEAR(overlap(4, 2, 6, 2), 0, 1e-13);
  EXPECT_GT(std::abs(overlap(4, 0, 4, 2)), 0.1);  // The paper has 0 here.
}

TEST(Section5, TheWignerKernelIsTracialAndEachKernelReproducesItsFamily) {
  const Spin spin = spin_of(4);
  const Operator a = random_state(spin, 1, 2);
  const Operator b = random_state(spin, 2);
  const auto symbol = [&](const Operator& rho, Direction n) {
    return oracle::trace_of_product(rho, stratonovich_weyl(spin, n));
  };
  EXPECT_NEAR(stratonovich_weyl(spin_of(200), kTilted).trace().real(), 1, 1e-11);
  EXPECT_NEAR(
      sphere_mean(spin, [&](Direction n) { return Operator(symbol(a, n) * symbol(b, n) * oracle::identity(spin)); })
          .trace()
          .real(),
      oracle::trace_of_product(a, b), 1e-13);
  EXPECT_NEAR(stratonovich_weyl_kernel(spin, kTilted, kOther),
              5 / (4 * kPi) * symbol(stratonovich_weyl(spin, kOther), kTilted), 1e-13);
  EXPECT_LT(distance(sphere_mean(spin,
                                 [&](Direction n) {
                                   return Operator(4 * kPi * stratonovich_weyl_kernel(spin, kTilted, n) *
                                                   stratonovich_weyl(spin, n));
                                 }),
                     stratonovich_weyl(spin, kTilted)),
            1e-13);
  EXPECT_LT(distance(sphere_mean(spin,
                                 [&](Direction n) {
                                   return Operator(4 * kPi * chebyshev_kernel(3, kTilted, n) *
                                                   chebyshev_operator(spin, 3, n));
                                 }),
                     chebyshev_operator(spin, 3, kTilted)),
            1e-13);
  Operator sum = Operator::Zero(5, 5);
  for (int m = -2; m <= 2; ++m)
    sum += sphere_mean(
        spin, [&](Direction n) { return Operator(tomogram_kernel(spin, 1, kTilted, m, n) * dequantizer(spin, m, n)); });
  EXPECT_LT(distance(sum, oracle::spectral(spin, Vector::Unit(5, 1), kTilted)), 1e-13);
}

// The spherical components −1, 0 and +1 of a vector of operators, and the coupling of two of them to rank 2.
using Tensor = std::map<int, Operator>;
Tensor spherical(const Operator& x, const Operator& y, const Operator& z) {
  return {{-1, (x - kI * y) / std::sqrt(2)}, {0, z}, {1, -(x + kI * y) / std::sqrt(2)}};
}
Operator coupled(const Tensor& a, const Tensor& b, int rank, int to_rank, int order) {
  Operator sum = Operator::Zero(a.at(0).rows(), a.at(0).cols());
  for (const auto& [q, part] : a) {
    if (b.contains(order - q))
      sum += oracle::clebsch_gordan(rank, q, rank, order - q, to_rank, order) * times(part, b.at(order - q));
  }
  return sum;
}

TEST(Section6, TheChebyshevOperatorsRecoupleSpinAndSpace) {
  const Spin spin = spin_of(5);
  const double j = 2.5;
  const Operator one = oracle::identity(spin);
  const auto [x, y, z] = kTilted.unit_vector();
  const Tensor vector = spherical(spin_x(spin), spin_y(spin), spin_z(spin));
  const Tensor axis = spherical(x * one, y * one, z * one);
  for (int rank = 0; rank <= 5; ++rank) {
    Tensor polarization;
    Tensor harmonics;
    for (int order = -rank; order <= rank; ++order) {
      polarization[order] = polarization_operator(spin, rank, order);
      harmonics[order] = racah_harmonic(rank, order, kTilted) * one;
      if (rank == 1) {
        EXPECT_LT(distance(polarization[order], std::sqrt(3 / (j * (j + 1) * 6)) * vector.at(order)), 1e-14);
      } else if (rank == 2) {
        EXPECT_LT(distance(polarization[order],
                           std::sqrt(30 / (j * (j + 1) * 8 * 4 * 6)) * coupled(vector, vector, 1, 2, order)),
                  1e-14);
        EXPECT_LT(distance(harmonics[order], std::sqrt(1.5) * coupled(axis, axis, 1, 2, order)), 1e-14);
      }
    }
    const Operator exact = oracle::spectral(spin, oracle::chebyshev_table(spin).row(rank), kTilted);
    EXPECT_LT(
        distance(std::pow(-1, rank) * std::sqrt(2 * rank + 1) * coupled(polarization, harmonics, rank, 0, 0), exact),
        1e-13);
  }
}

TEST(Section6, TheDipolarCouplingOfTwoSpinsIsHalfTheRankTwoOperatorOfTheirSum) {
  const Spin half = spin_of(1);
  const auto pair = [](const Operator& a, const Operator& b) {
    return Operator(Operator::NullaryExpr(4, 4, [&](Index r, Index c) { return a(r / 2, c / 2) * b(r % 2, c % 2); }));
  };
  const Operator one = oracle::identity(half);
  const std::array parts = {spin_x(half), spin_y(half), spin_z(half)};
  const Operator dipolar = 3 * pair(oracle::along(half, kTilted), oracle::along(half, kTilted)) -
                           pair(parts[0], parts[0]) - pair(parts[1], parts[1]) - pair(parts[2], parts[2]);
  const Tensor first = spherical(pair(parts[0], one), pair(parts[1], one), pair(parts[2], one));
  const Tensor second = spherical(pair(one, parts[0]), pair(one, parts[1]), pair(one, parts[2]));
  Operator recoupled = Operator::Zero(4, 4);
  for (int q = -2; q <= 2; ++q)
    recoupled += std::sqrt(6) * std::conj(racah_harmonic(2, q, kTilted)) * coupled(first, second, 1, 2, q);
  EXPECT_LT(distance(recoupled, dipolar), 1e-14);

  const Operator triplet = Matrix{{1, 0, 0}, {0, std::sqrt(0.5), 0}, {0, std::sqrt(0.5), 0}, {0, 0, 1}}.cast<Complex>();
  const Operator total = std::sqrt(6) * chebyshev_operator(spin_of(2), 2, kTilted);
  EXPECT_LT(distance(times(triplet.adjoint(), times(dipolar, triplet)), total / 2), 1e-14);
  EXPECT_NEAR(total(1, 1).real(), -2 * std::legendre(2, std::cos(kTilted.theta)), 1e-14);
}

TEST(TableVIII, ListsOperatorEquivalents) {
  for (const int two_j : {6, 9, 200}) {
    const double k = spin_of(two_j).casimir();
    const Vector sixth = operator_equivalent(spin_of(two_j), 6, 0);
    const Vector listed{
        {-5 * k * (k * k - 8 * k + 12), 0, 21 * (5 * k * k - 25 * k + 14), 0, -105 * (3 * k - 7), 0, 231}};
    EXPECT_LT(real_distance(sixth * (231 / sixth[6]), listed), 1e-13 * listed.norm());
    const Vector fourth = operator_equivalent(spin_of(two_j), 4, 1);
    EXPECT_LT(real_distance(fourth * (14 / fourth[3]), Vector{{3 * (2 - k), 19 - 6 * k, 21, 14}}), 1e-12 * k);
  }
}

TEST(OperatorEquivalents, GiveEveryPolarizationOperatorOrRefuse) {
  for (const auto& [two_j, rank, order] :
       {std::tuple(7, 7, 0), {7, 5, 3}, {7, 6, -3}, {7, 7, -7}, {200, 23, 3}, {200, 150, -2}}) {
    const Spin spin = spin_of(two_j);
    Operator ladder = oracle::identity(spin);
    for (int k = 0; k < std::abs(order); ++k)
      ladder = times(ladder, order > 0 ? spin_raising(spin) : Operator(spin_raising(spin).adjoint()));
    EXPECT_LT(distance(ladder * operator_equivalent_values(spin, rank, order).asDiagonal(),
                       polarization_operator(spin, rank, order)),
              1e-13);
    if (rank > 100) continue;
    Vector values = Vector::Zero(two_j + 1);
    for (const double coefficient : Vector(operator_equivalent(spin, rank, order).reverse()))
      values = values.cwiseProduct(projections(spin)).array() + coefficient;
    EXPECT_LT(distance(ladder * values.asDiagonal(), polarization_operator(spin, rank, order)),
              two_j < 100 ? 1e-12 : 1e-8);
  }
  EXPECT_THAT(complaint<LimitExceeded>([] { operator_equivalent(spin_of(200), 150, 2); }), HasSubstr("limit of 20"));
  EXPECT_THAT(complaint<LimitExceeded>([] { operator_equivalent_values(spin_of(200), 200, 200); }),
              HasSubstr("limit of order"));
}

TEST(TableIX, ListsSchwingersAndZemachsLegendreOperators) {
  const Spin spin = spin_of(7);
  const double k = spin.casimir();
  const std::vector<std::vector<double>> listed = {{1}, {0, 1}, {-k / 2, 0, 1.5}, {0, (1 - 3 * k) / 2, 0, 2.5}};
  const std::vector<double> norms = {1, k, k * (k - 0.75), k * (k - 0.75) * (k - 2)};
  for (int rank = 0; rank < 4; ++rank) {
    EXPECT_LT(distance(zemach_legendre(spin, rank, kTilted), polynomial_of(oracle::along(spin, kTilted), listed[rank])),
              1e-12);
    EXPECT_LT(
        distance(schwinger_legendre(spin, rank), polynomial_of(spin_z(spin), listed[rank]) / std::sqrt(norms[rank])),
        1e-13);
    EXPECT_NEAR(schwinger_legendre(spin, rank)(1, 1).real(), oracle::clebsch_gordan(3.5, 2.5, rank, 0, 3.5, 2.5),
                1e-14);
  }
}

TEST(AppendixA, ZemachsRecurrenceAndSchwingersGeneratingFunctionHold) {
  const Spin large = spin_of(200);
  const auto zemach = [&](int rank) { return Operator(zemach_legendre(large, rank, kTilted) * 1e-190); };
  const Operator left = 201 * times(oracle::along(large, kTilted), zemach(100));
  EXPECT_LT(distance(left, 101 * zemach(101) + 100 * (large.casimir() - 9999 / 4.0) * zemach(99)),
            1e-11 * left.cwiseAbs().maxCoeff());
  EXPECT_THAT(complaint<LimitExceeded>([&] { zemach(200); }), HasSubstr("limit of rank"));

  const Spin spin = spin_of(5);
  const double k = spin.casimir();
  const Operator a = spin_z(spin) - 0.35 * spin_raising(spin) + spin_raising(spin).adjoint() / 1.4;
  Operator sum = Operator::Zero(6, 6);
  for (int m = -3; m <= 3; ++m)
    sum += std::pow(0.7, m) * std::sqrt(6 * k * (k - 0.75) * (k - 2) / (7 * std::tgamma(4 + m) * std::tgamma(4 - m))) *
           polarization_operator(spin, 3, m);
  EXPECT_LT(distance(times(a, times(a, a)) / 6, sum), 1e-12);
}

}  // namespace
}  // namespace spintomo
