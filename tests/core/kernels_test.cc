#include "kernels/kernels.h"

#include "basis/bands.h"
#include "estimate/multinomial_likelihood.h"
#include "model/rank_matrix.h"
#include "sphere/real_harmonics.h"
#include "spintomo/maps/maps.h"
#include "spintomo/model/simulate.h"
#include "spintomo/reconstruct.h"
#include "spintomo/spin/states.h"
#include "spintomo/work_scope.h"
#include "statistics/quadratic_scores.h"
#include "support/dense.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

void at_every_width(const std::function<void()>& check) {
  for (const std::int64_t width : kernels::available_widths()) {
    SCOPED_TRACE(width);
    kernels::use_width(width);
    check();
  }
  kernels::use_width(0);
}

TEST(Kernels, ProductsOfEveryShapeEqualPlainLoops) {
  at_every_width([] {
    for (const auto& [rows, depth, columns] :
         {std::tuple(1, 1, 1), {7, 0, 3}, {9, 5, 17}, {24, 256, 8}, {61, 300, 13}, {250, 90, 490}}) {
      const Matrix a = Matrix::Random(rows, depth);
      const Matrix b = Matrix::Random(depth, columns);
      const Matrix plain = depth == 0 ? Matrix(Matrix::Zero(rows, columns)) : Matrix(a.lazyProduct(b));
      Matrix framed = Matrix::Ones(rows + 9, columns);
      detail::add_product(framed.topRows(rows), a, b);
      EXPECT_LT(real_distance(framed.topRows(rows).array() - 1, plain), 1e-12);
      EXPECT_TRUE(framed.bottomRows(9).isOnes(0));
      EXPECT_LT(real_distance(detail::outer_product(a, b.transpose()), plain), 1e-12);
      EXPECT_LT(real_distance(detail::inner_product(a.transpose(), b), plain), 1e-12);
    }
  });
}

TEST(Kernels, ProductsThatSkipTheZerosOfATriangleEqualPlainOnes) {
  using detail::Triangle;
  at_every_width([] {
    for (const Index size : {1, 9, 61, 500}) {
      const Matrix full = Matrix::Random(size, size);
      const Matrix lower = Matrix(Matrix::Random(size, size)).triangularView<Eigen::Lower>();
      Matrix out = Matrix::Constant(size, size, NAN);
      detail::set_product(out, lower, full, Triangle::kLowerA);
      EXPECT_LT(real_distance(out, detail::product(lower, full)), 1e-11);
      detail::set_product(out, full, lower, Triangle::kLowerB);
      EXPECT_LT(real_distance(out, detail::product(full, lower)), 1e-11);
      detail::set_outer_product(out, full, lower, Triangle::kUpperB);
      EXPECT_LT(real_distance(out, detail::outer_product(full, lower)), 1e-11);
      detail::add_outer_product(out, -full, lower, Triangle::kLowerOut);
      EXPECT_LT(Matrix(out.triangularView<Eigen::Lower>()).norm(), 1e-10);
    }
  });
}

TEST(Kernels, AVectorTimesTheSquareOfAMatrixEqualsTwoPlainProducts) {
  at_every_width([] {
    for (const auto& [rows, columns] : {std::pair(0, 3), {1, 1}, {5, 19}, {27, 27}}) {
      Matrix root = Matrix::Random(rows, columns);
      if (rows == columns) root = Matrix(root.triangularView<Eigen::Lower>());
      Vector x = Vector::Random(columns);
      const Vector plain = root.transpose() * (root * x);
      Vector room = Vector::Constant(rows, NAN);
      const auto shape = rows == columns ? kernels::Triangle::kLowerA : kernels::Triangle::kNone;
      kernels::times_square(rows, columns, root.data(), shape, x.data(), room.data());
      EXPECT_LT((x - plain).norm(), 1e-12);
    }
  });
}

TEST(Kernels, ResidualsWithoutAShareAreLeftOutOfTheErrorAndCountAsUnseen) {
  at_every_width([] {
    for (const Index rows : {1, 2, 8, 19}) {
      const Matrix influences = Matrix::Random(rows, 3);
      const Matrix given = Matrix::Random(rows, 3);
      const Matrix shares = Matrix::Random(rows, 3).cwiseMax(0);
      Matrix values = given;
      const kernels::Residuals residuals{{values.data(), rows}, {shares.data(), rows}, 0.1};
      kernels::studentise(rows, 3, residuals, {values.data(), rows});
      std::array<kernels::ResidualSums, 3> sums{};
      kernels::residual_sums(rows, 3, residuals, {influences.data(), rows}, sums.data());
      for (Index k = 0; k < 3; ++k) {
        const auto is_seen = shares.col(k).array() >= 0.1;
        const Eigen::ArrayXd own = influences.col(k);
        const Eigen::ArrayXd errors = own * given.col(k).array() / shares.col(k).array().sqrt();
        EXPECT_NEAR(sums.at(k).error, is_seen.select(errors, 0).sum(), 1e-13);
        EXPECT_NEAR(sums.at(k).share, own.square().sum(), 1e-13);
        EXPECT_NEAR(sums.at(k).kept, (own.square() * shares.col(k).array()).sum(), 1e-13);
        EXPECT_NEAR(sums.at(k).unseen, is_seen.select(0, own.square()).sum(), 1e-13);
      }
    }
  });
}

TEST(Kernels, TheInverseCholeskyFactorIsATriangleThatWhitensItsMatrix) {
  for (const Index size : {1, 24, 25, 96, 97, 195, 301}) {
    const Matrix columns = Matrix::Random(size, 2 * size + 3);
    Matrix gram = columns.lazyProduct(columns.transpose());
    const Matrix root = detail::inverse_cholesky_factor(gram.triangularView<Eigen::Lower>()).value_or(gram);
    EXPECT_TRUE(root.isLowerTriangular(0)) << size;
    EXPECT_TRUE(Matrix(root.lazyProduct(gram)).lazyProduct(root.transpose()).isIdentity(1e-12)) << size;
    gram(size - 1, size - 1) = 0;
    EXPECT_FALSE(detail::inverse_cholesky_factor(gram)) << size;
  }
}

TEST(Kernels, ComplexProductsAndFusedVectorPassesEqualPlainOnes) {
  at_every_width([] {
    for (const Index size : {1, 2, 15, 16, 37, 130}) {
      const Operator a = Operator::Random(size + 1, size);
      const Operator b = Operator::Random(size, 3);
      EXPECT_LT(distance(detail::operator_product(a, b), a.lazyProduct(b)), 1e-12);
      const Matrix given = Matrix::Random(size, 3);
      const Vector plain = given.col(0) + 0.3 * given.col(1);
      Vector sum = given.col(0);
      EXPECT_NEAR(kernels::add_then_dot(size, 0.3, given.col(1).data(), sum.data(), given.col(2).data()),
                  plain.dot(given.col(2)), 1e-13);
      EXPECT_LT(real_distance(sum, plain), 1e-14);
    }
  });
}

TEST(Kernels, TheLikelihoodInOnePassEqualsItsDefinition) {
  const Spin spin = spin_of(21);
  const Operator rho = random_state(spin, 1);
  const Operator tried = 0.5 * random_state(spin, 2) + 0.5 * mixed_state(spin);
  for (const Axes& axes : {fibonacci_axes(75), cone_axes(spin), grid_axes(5, 6)}) {
    const Matrix counts = simulate_counts(tomogram(rho, axes.directions), 9, 1);
    const Measurements data = oracle::measured(counts, axes, ValueKind::kCounts);
    const detail::Detector detector(spin);
    const detail::Model model(detail::StateSpace::one_spin(spin), axes.directions, detector);
    const detail::MultinomialLikelihood likelihood(model, data);
    const Eigen::ArrayXXd p = tomogram(tried, axes.directions);
    const Eigen::ArrayXXd towards = tomogram(rho, axes.directions);
    at_every_width([&] {
      Vector gradient;
      EXPECT_NEAR(likelihood.value_and_gradient(Multipoles::of(tried).components(), gradient),
                  (counts.array() * p.log()).sum(), 1e-9);
      EXPECT_NEAR(gradient.dot(Multipoles::of(rho).components()), (counts.array() * towards / p).sum() / counts.sum(),
                  1e-12);
      EXPECT_EQ(likelihood.value_and_gradient(Multipoles::of(tried - 2 * rho).components(), gradient), -INFINITY);
    });
  }
}

TEST(Kernels, SumsOfHarmonicsEqualThePlainRecurrenceOnGridsOfEveryLength) {
  at_every_width([] {
    for (const auto& [two_j, rings, azimuths] : {std::tuple(1, 2, 1),
                                                 {5, 9, 2},
                                                 {12, 70, 7},
                                                 {20, 11, 60},
                                                 {30, 8, 77},
                                                 {31, 9, 83},
                                                 {102, 10, 2 * 97},
                                                 {400, 131, 48}}) {
      const Multipoles rho = Multipoles::of(random_state(spin_of(two_j), 1));
      const Vector gains = (Vector::LinSpaced(two_j + 1, 1, 2 * two_j + 1) / (two_j + 1)).cwiseSqrt();
      const Vector on_grid = wigner(rho, Grid{rings, azimuths});
      const std::vector<Direction> points = grid_axes(rings, azimuths).directions;
      EXPECT_LT(real_distance(wigner(rho, points), on_grid), 1e-13);
      for (std::size_t k = 0; k < points.size(); k += 1 + points.size() / 23) {
        const double plain = detail::real_harmonics(points[k], two_j).dot(rho.scaled(gains).components());
        EXPECT_NEAR(on_grid[k], plain, 1e-12);
        EXPECT_NEAR(wigner(rho, {&points[k], 1})[0], plain, 1e-12);
      }
    }
  });
}

TEST(Kernels, FoldedProductsEqualPlainOnes) {
  using detail::RankMatrix;
  for (const auto& [two_j, ranks] : {std::pair(5, 6), {20, 21}, {21, 22}, {24, 2}, {25, 7}}) {
    const Matrix f = detail::SpinTables::of(spin_of(two_j))->chebyshev.topRows(ranks);
    const Matrix values = Matrix::Random(two_j + 1, 9);
    const RankMatrix folded(f, RankMatrix::Symmetry::kLikeRank);
    EXPECT_LT(real_distance(folded.to_ranks(values), f.lazyProduct(values)), 1e-13);
    EXPECT_LT(real_distance(RankMatrix(f.cwiseAbs2(), RankMatrix::Symmetry::kEven).to_ranks(values),
                            f.cwiseAbs2().lazyProduct(values)),
              1e-13);
    for (const int first : {0, 1, ranks - 2, ranks - 1}) {
      const Matrix plain = f.bottomRows(ranks - first).transpose().lazyProduct(values.middleRows(first, ranks - first));
      EXPECT_LT(real_distance(folded.to_levels(values.topRows(ranks), first), plain), 1e-13);
    }
  }
}

TEST(Kernels, PassesOverAColumnOfEveryLengthEqualPlainOnesAndStayInsideIt) {
  at_every_width([] {
    for (Index count = 1; count < 36; ++count) {
      const Index half = count / 2;
      const Vector values = Vector::Random(count);
      const auto guarded = [](Index size) { return Vector(Vector::Constant(size + 1, 7)); };
      Vector sums = guarded(count - half);
      Vector differences = guarded(half);
      kernels::fold(count, values.data(), sums.data(), differences.data());
      EXPECT_TRUE(sums.head(half) == values.head(half) + values.tail(half).reverse());
      EXPECT_TRUE(differences.head(half) == values.head(half) - values.tail(half).reverse());
      Vector whole = guarded(count);
      kernels::interleave(count, sums.data(), differences.data(), whole.data());
      for (Index k = 0; k < count; ++k) EXPECT_EQ(whole[k], (k % 2 == 0 ? sums : differences)[k / 2]);

      whole.head(count - half) = sums.head(count - half);
      kernels::unfold(count, whole.data(), differences.data());
      if (count % 2 == 1) whole[half] *= 2;
      kernels::scale(count, 0.5, whole.data(), whole.data());
      EXPECT_LT(real_distance(whole.head(count), values), 1e-15);
      kernels::sum_and_difference(half, 1, {whole.data(), 0}, {values.data(), 0}, {whole.data(), 0},
                                  {differences.data(), 0});
      EXPECT_LT((whole.head(half) - 2 * values.head(half)).norm() + differences.head(half).norm(), 1e-14);
      for (const Vector* each : {&sums, &differences, &whole}) EXPECT_EQ((*each)[each->size() - 1], 7);
    }
  });
}

TEST(Kernels, TransposesOfEveryShapeEqualPlainOnes) {
  at_every_width([] {
    for (Index rows = 1; rows < 20; ++rows) {
      for (const Index columns : {1, 2, 7}) {
        const Matrix from = Matrix::Random(rows + 1, columns);
        Matrix to = Matrix::Ones(columns + 1, rows);
        kernels::transpose(rows, columns, {from.data(), from.rows()}, {to.data(), to.rows()});
        EXPECT_TRUE(to.topRows(columns) == from.topRows(rows).transpose() && to.bottomRows(1).isOnes(0));
      }
    }
  });
}

TEST(Kernels, MomentsOfScoresEqualTheirDefinitions) {
  at_every_width([] {
    for (const int two_j : {2, 3, 7, 8, 21}) {
      const Axes axes = fibonacci_axes(12);
      const Measurements data = oracle::measured(
          simulate_counts(tomogram(random_state(spin_of(two_j), 1), axes.directions), 9, 1), axes, ValueKind::kCounts);
      const detail::Detector detector(data.spin());
      const detail::LinearFit fit =
          detail::fit_linear({detail::StateSpace::one_spin(data.spin()), axes.directions, detector}, data, 2);
      const Vector u = fit.to_moments.row(1);
      const Vector v = fit.to_moments.row(2);
      Matrix influence = Matrix::Zero(3, 12);
      std::vector<Index> all;
      std::vector<detail::WeightedMean> means;
      detail::ScoreNoise whole;
      for (Index k = 0; k < 12; ++k) {
        influence.col(k) << 0, k == 0 ? 0 : std::cos(k), k == 1 ? 0 : 1 - 0.21 * k;
        const Vector p = detail::frequency_matrix(data).col(k);
        const Vector shared = influence(1, k) * u;
        const Vector scores = shared + influence(2, k) * v;
        const Eigen::ArrayXd offsets = scores.array() - scores.dot(p);
        const kernels::Scores in_parts{shared.data(), influence(2, k), v.data()};
        const kernels::ScoreMoments found = kernels::score_moments(p.size(), in_parts, p.data());
        EXPECT_NEAR(found.mean, scores.dot(p), 1e-14);
        EXPECT_NEAR(found.variance, (p.array() * offsets.square()).sum(), 1e-14);
        EXPECT_NEAR(found.third, (p.array() * offsets.cube()).sum(), 1e-14);
        EXPECT_NEAR(found.below, -offsets.minCoeff(), 1e-14);
        EXPECT_NEAR(found.above, offsets.maxCoeff(), 1e-14);
        EXPECT_NEAR(
            kernels::score_covariance(p.size(), in_parts, found.mean, {v.data(), 0, v.data()}, v.dot(p), p.data()),
            (p.array() * offsets * v.array()).sum(), 1e-14);

        // The interval of one shot is three of its jumps.
        const std::array one = {detail::WeightedMean::of_one_shot(1)};
        const Interval of_one =
            detail::QuadraticScores(fit, {&k, 1}, {data, {&k, 1}}, one).noise_of(influence.col(k)).interval().value();
        EXPECT_NEAR(of_one.low, 3 * offsets.minCoeff(), 1e-11);
        EXPECT_NEAR(of_one.high, 3 * offsets.maxCoeff(), 1e-11);
        all.push_back(k);
        whole.add_mean(found, means.emplace_back(1 + 0.1 * k, 9));
      }
      const detail::QuadraticScores quadratic(fit, all, {data, all}, means);
      EXPECT_NEAR(quadratic.noise_of(influence).interval().value().low, whole.interval().value().low, 1e-12);
      EXPECT_NEAR(quadratic.noise_of(influence).interval().value().high, whole.interval().value().high, 1e-12);
      EXPECT_NEAR(quadratic.factor_of(influence).squaredNorm(), whole.variance(), 1e-12);
    }
  });
}

TEST(Kernels, ABadValueIsFoundInEveryPlace) {
  at_every_width([] {
    for (Index place = 0; place < 19; ++place) {
      Vector values = Vector::LinSpaced(19, 0, 18);
      EXPECT_EQ(kernels::sum_within(19, values.data(), 0, 1e15, true), 171);
      for (const double bad : {-1.0, 0.5, 1e-300, 1e14 + 0.25, 2e15, double{NAN}, double{INFINITY}}) {
        values[place] = bad;
        EXPECT_TRUE(std::isnan(kernels::sum_within(19, values.data(), 0, 1e15, true))) << bad;
      }
    }
  });
}

TEST(Kernels, EveryWidthAndNumberOfThreadsGivesTheSameAnalysis) {
  for (const Axes& axes : {fibonacci_axes(203), gauss_axes(spin_of(30))}) {
    const Measurements data = oracle::measured(
        simulate_counts(tomogram(random_state(spin_of(30), 1), axes.directions), 50, 1), axes, ValueKind::kCounts);
    ReconstructOptions options;
    options.method = Method::kProjected;
    kernels::use_width(kernels::available_widths().back());
    const Reconstruction plain = reconstruct(data, options);
    kernels::use_width(0);
    at_every_width([&] {
      const Reconstruction alone = reconstruct(data, options);
      EXPECT_LT(distance(alone.rho, plain.rho), 1e-13);
      EXPECT_NEAR(*alone.fit.log_likelihood, *plain.fit.log_likelihood, 1e-6);
      for (const char* name : {"jx", "purity", "parity"})
        EXPECT_NEAR(alone.quantity(name)->interval->high, plain.quantity(name)->interval->high, 1e-11);
      const WorkScope threads({}, [] { return 3; });
      const Reconstruction together = reconstruct(data, options);
      EXPECT_EQ(distance(together.rho, alone.rho), 0);
      EXPECT_EQ(together.fit.p_value, alone.fit.p_value);
    });
  }
}

}  // namespace
}  // namespace spintomo
