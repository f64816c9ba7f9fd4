#include "spintomo/estimate/axis_design.h"
#include "spintomo/spin/states.h"
#include "spintomo/work_scope.h"
#include "support/coverage.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

ReconstructOptions by(Method method, double tolerance = 0.1) {
  ReconstructOptions options;
  options.method = method;
  options.tolerance = tolerance;
  return options;
}

// λ_max(Σ count/p Π) − N, from dense projectors.
double dense_gap(const Operator& rho, const Axes& axes, const Matrix& counts, const Matrix& readout) {
  const Spin spin = Spin::from_dimension(rho.rows());
  const Matrix p = readout.lazyProduct(oracle::tomogram(rho, axes.directions));
  const Matrix ratios = readout.transpose().lazyProduct((counts.array() > 0).select(counts.cwiseQuotient(p), 0).eval());
  Operator sum = Operator::Zero(rho.rows(), rho.rows());
  for (Index k = 0; k < counts.cols(); ++k) sum += oracle::spectral(spin, ratios.col(k), axes.directions[k]);
  return oracle::eigenvalues(sum).maxCoeff() - counts.sum();
}

TEST(Likelihood, ReachesItsProvenBoundOnHardData) {
  struct Case {
    int two_j, rank, axes, shots;
  };
  for (const auto [two_j, rank, count, shots] : {Case{1, 1, 3, 10},
                                                 {7, 1, 45, 15},
                                                 {7, 8, 45, 1'000'000},
                                                 {7, 1, 45, 1'000'000},
                                                 {4, 2, 400, 1},
                                                 {6, 1, 4, 500},
                                                 {3, 1, 1, 1},
                                                 {20, 2, 41, 100}}) {
    const Axes axes{oracle::random_axes(count, 3), {}};
    const Matrix counts = simulate_counts(tomogram(random_state(spin_of(two_j), 5, rank), axes.directions), shots, 1);
    const Reconstruction result =
        reconstruct(oracle::measured(counts, axes, ValueKind::kCounts), by(Method::kMaximumLikelihood));
    ASSERT_TRUE(result.fit.convergence->converged) << two_j << ' ' << shots;
    EXPECT_GT(result.eigenvalues.minCoeff(), -1e-12);
    EXPECT_NEAR(result.rho.trace().real(), 1, 1e-12);
    EXPECT_NEAR(dense_gap(result.rho, axes, counts, Matrix::Identity(two_j + 1, two_j + 1)),
                result.fit.convergence->optimality_gap, 1e-3);
    const Matrix logs = oracle::tomogram(result.rho, axes.directions).array().max(1e-300).log();
    EXPECT_NEAR(*result.fit.log_likelihood, counts.cwiseProduct(logs).sum(), 1e-4);
  }
}

TEST(Likelihood, FitsExactProbabilitiesOfAPureState) {
  const Operator rho = random_state(spin_of(5), 2);
  const Axes axes = fibonacci_axes(20);
  const Reconstruction result =
      reconstruct(oracle::measured(tomogram(rho, axes.directions), axes, ValueKind::kProbabilities),
                  by(Method::kMaximumLikelihood));
  EXPECT_LT(distance(result.rho, rho), 1e-7);
  EXPECT_FALSE(result.fit.log_likelihood || result.fit.p_value);
}

TEST(Likelihood, ReturnsItsBestStateWhenIterationsRunOutAndStopsWhenAsked) {
  const Axes axes = fibonacci_axes(45);
  const Measurements data = oracle::measured(
      simulate_counts(tomogram(random_state(spin_of(7), 1), axes.directions), 1000, 1), axes, ValueKind::kCounts);
  ReconstructOptions options = by(Method::kMaximumLikelihood, 1e-300);
  options.max_iterations = 3;
  const Reconstruction result = reconstruct(data, options);
  EXPECT_THAT(codes(result.warnings), ElementsAre("NOT_CONVERGED"));
  EXPECT_GT(*result.fit.log_likelihood, *reconstruct(data, by(Method::kProjected)).fit.log_likelihood);

  options.max_iterations = 1'000'000'000;
  const WorkScope scope([polls = 0]() mutable { return ++polls > 60; });
  EXPECT_THROW(reconstruct(data, options), Cancelled);
}

TEST(Readout, IsUnfoldedByTheLinearMethodAndIsInsideTheLikelihood) {
  const Spin spin = spin_of(2);
  const Matrix confusion{{0.9, 0.1, 0.0}, {0.07, 0.7, 0.25}, {0.03, 0.2, 0.75}};
  const Operator rho = random_state(spin, 8);
  const Axes axes = fibonacci_axes(12);
  const Matrix read = confusion.lazyProduct(tomogram(rho, axes.directions));
  ReconstructOptions options;
  options.readout = Readout(spin, confusion);
  EXPECT_LT(distance(reconstruct(oracle::measured(read, axes, ValueKind::kProbabilities), options).rho, rho), 1e-12);
  options.method = Method::kMaximumLikelihood;
  const Matrix counts = simulate_counts(read, 200, 1);
  EXPECT_LT(
      dense_gap(reconstruct(oracle::measured(counts, axes, ValueKind::kCounts), options).rho, axes, counts, confusion),
      0.1001);
}

TEST(Readout, IsRefusedWithTheReason) {
  const auto refusal = [](const Matrix& matrix) { return complaint([&] { Readout(spin_of(1), matrix); }); };
  EXPECT_THAT(refusal(Matrix{{0.9, 0.1}, {0.2, 0.8}}), HasSubstr("transposed"));
  EXPECT_THAT(refusal(Matrix{{0.99, 0.01}, {0.02, 0.98}}), HasSubstr("transposed"));
  EXPECT_THAT(refusal(Matrix{{0.5, 0.5}, {0.5, 0.5}}), HasSubstr("singular"));
  EXPECT_THAT(refusal(Matrix::Identity(3, 3)), HasSubstr("wrong size"));
  EXPECT_THAT(refusal(Matrix{{0.9, 0.3}, {0.3, 0.8}}), HasSubstr("column 1"));
  EXPECT_THAT(refusal(Matrix{{90.5, 20}, {9.5, 80}}), HasSubstr("row 1, column 1"));
}

TEST(MaxRank, KeepsTheLowMultipolesAndNeedsOnlyTheirAxes) {
  const Operator rho = random_state(spin_of(10), 1);
  const Axes axes = fibonacci_axes(7);
  ReconstructOptions options;
  options.max_rank = 2;
  const Reconstruction result =
      reconstruct(oracle::measured(tomogram(rho, axes.directions), axes, ValueKind::kProbabilities), options);
  EXPECT_LT(distance(result.rho, Multipoles::of(rho, 2).to_operator()), 1e-12);
  EXPECT_THAT(codes(result.warnings), AllOf(Contains("TRUNCATED"), Not(Contains("INCOMPLETE"))));
  EXPECT_TRUE(result.quantity("covariance_xy")->determined);
  EXPECT_FALSE(result.quantity("parity")->determined);
}

TEST(AxisDesign, FindsOrthogonalAxesForSpinOneHalfAndCompletesWhatWasMeasured) {
  const std::vector<Direction> three = optimal_axes(spin_of(1), 3).directions;
  for (int k = 0; k < 3; ++k) EXPECT_NEAR(cosine_between(three[k], three[(k + 1) % 3]), 0, 1e-3);
  EXPECT_NEAR(optimal_axes(spin_of(1), 1, {{{kPi / 2, 0}, {kPi / 2, 1}}, {}}).directions[0].theta, 0, 1e-3);
  const Forecast best = forecast(spin_of(7), optimal_axes(spin_of(7), 24), std::vector<double>(24, 1000));
  EXPECT_LT(best.error_ratio * best.error_ratio, 1.22);
}

TEST(AxisDesign, TheForecastIsTheErrorThatSimulationsHave) {
  const Spin spin = spin_of(4);
  for (const Axes& axes : {fibonacci_axes(14), gauss_axes(spin)}) {
    double squares = 0;
    for (int seed = 0; seed < 400; ++seed) {
      const Matrix counts = simulate_counts(tomogram(mixed_state(spin), axes.directions), 100, seed);
      squares +=
          (reconstruct(oracle::measured(counts, axes, ValueKind::kCounts)).rho - mixed_state(spin)).squaredNorm() / 400;
    }
    EXPECT_NEAR(forecast(spin, axes, std::vector<double>(axes.directions.size(), 100)).error / std::sqrt(squares), 1,
                0.04);
  }
  EXPECT_EQ(forecast(spin, oracle::kXyz, {100, 100, 100}).determined_parameters, 12);
}

}  // namespace
}  // namespace spintomo
