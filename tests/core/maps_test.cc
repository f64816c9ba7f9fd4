#include "spintomo/maps/maps.h"

#include "spintomo/model/simulate.h"
#include "spintomo/operators/expansions.h"
#include "spintomo/spin/states.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

// Rings, poles, loose axes and angles outside their usual ranges, so that every path runs.
std::vector<Direction> assorted_axes() {
  std::vector<Direction> axes = oracle::random_axes(37, 3);
  for (const Axes& more : {grid_axes(4, 5), grid_axes(3, 48)})
    axes.insert(axes.begin() + 9, more.directions.begin(), more.directions.end());
  axes.insert(axes.end(), {{-0.4, 9}, {5, -2}, {0.3, 1}, {0.3, 1}, {0.3, 2.5}});
  return axes;
}

TEST(TableVII, TheThreeMapsAreTracesWithTheirKernels) {
  const std::vector<Direction> axes = assorted_axes();
  for (const int two_j : {1, 2, 7, 34}) {
    const Spin spin = spin_of(two_j);
    const Operator rho = random_state(spin, two_j, 2);
    const Matrix w = oracle::tomogram(rho, axes);
    const Vector gains = (Vector::LinSpaced(two_j + 1, 1, 2 * two_j + 1) / (two_j + 1)).cwiseSqrt();
    EXPECT_LT(real_distance(tomogram(rho, axes), w), 1e-12);
    EXPECT_LT(real_distance(husimi(rho, axes), w.row(0).transpose()), 1e-12);
    EXPECT_LT(real_distance(wigner(rho, axes), w.transpose() * (oracle::chebyshev_table(spin).transpose() * gains)),
              1e-12);
  }
}

TEST(TableVII, EachMapIsNormalisedAndItsIntegralGivesTheStateBack) {
  const Spin spin = spin_of(5);
  const Operator rho = random_state(spin, 4, 3);
  const Axes grid = gauss_axes(spin);
  const Matrix w = tomogram(rho, grid.directions);
  const Vector q = husimi(rho, grid.directions);
  const Vector wig = wigner(rho, grid.directions);
  const Eigen::Map<const Vector> weights(grid.weights.data(), q.size());
  EXPECT_NEAR(6 * weights.dot(q), 1, 1e-13);
  EXPECT_NEAR(6 * weights.dot(wig), 1, 1e-13);
  EXPECT_NEAR(6 * weights.dot(w.row(2)), 1, 1e-13);
  const Matrix f = oracle::chebyshev_table(spin);
  std::vector<Operator> sums(3, Operator::Zero(6, 6));
  for (Index k = 0; k < q.size(); ++k) {
    for (int rank = 0; rank <= 5; ++rank) {
      const Operator kernel = weights[k] * (2 * rank + 1) * chebyshev_operator(spin, rank, grid.directions[k]);
      sums[0] += f.row(rank).dot(w.col(k)) * kernel;
      sums[1] += q[k] / f(rank, 0) * kernel;
      sums[2] += wig[k] * std::sqrt(6.0 / (2 * rank + 1)) * kernel;
    }
  }
  for (const Operator& sum : sums) EXPECT_LT(distance(sum, rho), 1e-12);
}

TEST(Maps, TheAdjointIsTheAdjoint) {
  const std::vector<Direction> axes = assorted_axes();
  for (const int two_j : {1, 6, 70}) {
    const Operator rho = random_state(spin_of(two_j), 9, 2);
    const Matrix values =
        Matrix::NullaryExpr(two_j + 1, std::ssize(axes), [](Index a, Index b) { return std::sin(a * a + 3.0 * b); });
    EXPECT_NEAR(oracle::trace_of_product(rho, tomogram_adjoint(values, axes)),
                values.cwiseProduct(tomogram(rho, axes)).sum(), 1e-11);
  }
}

TEST(Maps, ACoherentStateOfTheLargestSpinHasItsClosedForms) {
  const Spin spin = spin_of(2000);
  const Direction centre{0.38, 2};
  const Multipoles rho = Multipoles::of(pure_state(coherent_ket(spin, centre)));
  const std::vector<Direction> points = {centre, {0.38, 2.1}, {0.38, 1.95}, {0.4, 2.03}, {2, 1}, {0, 0}};
  const Vector q = husimi(rho, points);
  const Matrix w = tomogram(rho, points);
  for (Index k = 0; k < q.size(); ++k) {
    const double cosine = cosine_between(centre, points[k]);
    EXPECT_NEAR(q[k], std::pow((1 + cosine) / 2, 2000), 1e-11);
    EXPECT_LT(real_distance(w.col(k), coherent_ket(spin, {std::acos(cosine), 0}).cwiseAbs2()), 1e-11);
  }
}

TEST(Axes, HaveTheirStatedSizesAndRanges) {
  const Spin spin = spin_of(7);
  for (const auto& [name, count] : {std::pair("gauss", 120), {"cone", 15}, {"fibonacci:45", 45}, {"grid:5x8", 40}}) {
    EXPECT_EQ(named_axes(spin, name).directions.size(), count);
    EXPECT_EQ(named_axes_count(spin, name), count);
  }
  EXPECT_LT(fibonacci_axes(45).directions.back().theta, kPi / 2);
  EXPECT_EQ(grid_axes(5, 8).directions.front(), (Direction{0, 0}));
  EXPECT_EQ(grid_axes(5, 8).directions.back(), (Direction{kPi, 1.75 * kPi}));
  for (const char* bad : {"fibonacci", "fibonacci:0", "fibonacci:2.5", "grid:1x4", "grid:4", "sphere"}) {
    EXPECT_THROW(named_axes(spin, bad), InvalidInput) << bad;
  }
  EXPECT_THROW(named_axes_count(spin, "grid:4000000000x4000000000"), LimitExceeded);
}

TEST(Simulation, RepeatsWithItsSeedAndHasMultinomialMoments) {
  const Matrix p = Eigen::Vector4d(0.5, 0, 0.3, 0.2).replicate(1, 4000);
  for (const int shots : {5, 1000}) {
    const Matrix counts = simulate_counts(p, shots, 1);
    EXPECT_EQ(real_distance(counts, simulate_counts(p, shots, 1)), 0);
    EXPECT_GT(real_distance(counts, simulate_counts(p, shots, 2)), 0);
    EXPECT_EQ(real_distance(counts.colwise().sum(), Matrix::Constant(1, 4000, shots)), 0);
    EXPECT_EQ(counts.row(1).sum(), 0);
    EXPECT_NEAR(counts.row(2).mean(), 0.3 * shots, 4 * std::sqrt(0.21 * shots / 4000));
    EXPECT_NEAR((counts.row(2).array() - 0.3 * shots).square().mean() / (0.21 * shots), 1, 0.1);
  }
  EXPECT_THROW(simulate_counts(p, 0, 1), InvalidInput);
}

}  // namespace
}  // namespace spintomo
