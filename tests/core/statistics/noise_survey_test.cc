#include "statistics/noise_survey.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

// The first three cumulants of what is added with its chance.
struct Cumulants {
  void add(double value, double chance) {
    for (int power = 1; power <= 3; ++power) moments.at(power - 1) += chance * std::pow(value, power);
  }
  double mean() const { return moments[0]; }
  double variance() const { return moments[1] - mean() * mean(); }
  double third() const { return moments[2] - 3 * mean() * variance() - std::pow(mean(), 3); }

  std::array<double, 3> moments = {};
};

AxisMisfit summed(std::span<const AxisMisfit> parts) {
  AxisMisfit sum;
  for (const AxisMisfit& part : parts) sum.add(part);
  return sum;
}

AxisMisfit misfit_of(const Measurements& data, const ReconstructOptions& options = {}) {
  return summed(NoiseSurvey(Sampled(data, options).sample).axes);
}

AxisMisfit misfit_of_rows(const Matrix& counts) {
  const PooledCounts pooled = PooledCounts::of(oracle::counted(counts, Directions(counts.cols(), {0, 0}))).value();
  Sampled sampled(pooled.axes());
  sampled.sample.pooled_rows = pooled.pooled_rows();
  return NoiseSurvey(sampled.sample).between_rows.at(0);
}

TEST(ShotCovariance, HasTheMomentsOfProductsOfShots) {
  const Vector p{{0.5, 0.3, 0.15, 0.05}};
  const auto overlap = [&](Index a, Index b) { return (Vector::Unit(4, a) - p).dot(Vector::Unit(4, b) - p); };
  Cumulants pair;
  double cycle = 0;
  for (Index a = 0; a < 4; ++a) {
    for (Index b = 0; b < 4; ++b) {
      pair.add(overlap(a, b), p[a] * p[b]);
      for (Index c = 0; c < 4; ++c) cycle += p[a] * p[b] * p[c] * overlap(a, b) * overlap(b, c) * overlap(c, a);
    }
  }
  const ShotCovariance found(Vector{{1.5, 0.9, -0.2, 0.45, 0.15}});
  EXPECT_THAT(found.square_trace, close_to(pair.variance()));
  EXPECT_THAT(found.cube_trace, close_to(cycle));
  EXPECT_THAT(found.pair_skew, close_to(pair.third()));
}

TEST(NoiseSurvey, TheExcessHasMeanZeroAndTheTotalVarianceNoBias) {
  const Directions axes = oracle::random_axes(4, 1);
  const Operator rho = qubit(0.5, -0.3, 0.6);
  Cumulants excess;
  Cumulants square_error;
  Cumulants stated;
  oracle::for_each_outcome(oracle::tomogram(rho, axes), 3, [&](const Matrix& counts, double chance) {
    const Sampled sampled(oracle::counted(counts, axes));
    const NoiseSurvey survey(sampled.sample);
    excess.add(summed(survey.axes).excess, chance);
    square_error.add((sampled.fit.coefficients - sampled.probe_of(rho)).squaredNorm(), chance);
    stated.add(survey.total_variance.value(), chance);
  });
  EXPECT_NEAR(excess.mean(), 0, 1e-12);
  EXPECT_THAT(stated.mean(), close_to(square_error.mean()));
}

TEST(NoiseSurvey, TheCumulantsOfTheExcessAreThoseOfAllOutcomes) {
  ReconstructOptions blurred;
  blurred.readout = Readout(spin_of(2), Matrix{{0.8, 0.1, 0.1}, {0.1, 0.8, 0.1}, {0.1, 0.1, 0.8}});
  const Directions axes = oracle::repeated({{0, 0}}, 3);
  const Matrix mixed = Matrix::Constant(3, 3, 1.0 / 3);
  for (const ReconstructOptions& options : {ReconstructOptions(), blurred}) {
    Cumulants exact;
    oracle::for_each_outcome(mixed, 3, [&](const Matrix& counts, double chance) {
      exact.add(misfit_of(oracle::counted(counts, axes), options).excess, chance);
    });
    const AxisMisfit stated = misfit_of(oracle::with_shots(mixed, axes, {3}), options);
    EXPECT_THAT(stated.variance, close_to(exact.variance()));
    EXPECT_THAT(stated.third_cumulant, close_to(exact.third(), 0.35));
  }
}

// With many shots, K rows of one axis scatter as Σ λ χ², over the eigenvalues λ of one shot's covariance.
TEST(NoiseSurvey, ManyShotsGiveASumOfChiSquares) {
  const Vector p{{0.6, 0.3, 0.1}};
  const Matrix readout{{0.8, 0.15, 0.05}, {0.15, 0.7, 0.1}, {0.05, 0.15, 0.85}};
  for (const Matrix& matrix : {Matrix(Matrix::Identity(3, 3)), readout}) {
    ReconstructOptions options;
    if (matrix == readout) options.readout = Readout(spin_of(2), readout);
    const Matrix covariance = Matrix(p.asDiagonal()) - outer_product(p, p);
    const Matrix undone = outer_product(product(inverse(matrix), covariance), inverse(matrix)) / 4e6;
    const Eigen::ArrayXd values = oracle::eigenvalues(undone.cast<Complex>());
    const AxisMisfit found = misfit_of(oracle::with_shots(p.replicate(1, 4), Directions(4, {0, 0}), {1e6}), options);
    EXPECT_THAT(found.expected * 1e6, close_to(3 * values.sum() * 1e6, 1e-4));
    EXPECT_THAT(found.variance * 1e12, close_to(2 * 3 * values.square().sum() * 1e12, 1e-4));
    EXPECT_THAT(found.third_cumulant * 1e18,
                close_to(8 * 3 * values.cube().sum() * 1e18, matrix == readout ? 0.1 : 1e-4));
  }
}

TEST(NoiseSurvey, AFitThatIsOnlyNoiseIsShrunkAndNoOutcomeIsRuledOut) {
  const Directions axes(2, {0, 0});
  // Of a spin 1/2 with the length r, Tr S² is (1 − r²)²/4. Noise makes 1/200 of r².
  const auto square_trace_at = [&](double r, double shots) {
    const double variance = misfit_of(oracle::ideal(qubit(0, 0, r), axes, shots)).variance;
    return variance * 2 * shots * shots / (1 + 0.5 / (shots - 1));
  };
  EXPECT_THAT(square_trace_at(0.05, 100), close_to(0.25));
  EXPECT_THAT(square_trace_at(0.5, 100), close_to(std::pow(1 - 0.25 + 0.005, 2) / 4));
  EXPECT_THAT(square_trace_at(1, 100), close_to(std::pow(2.0 / 100, 2)));
  EXPECT_THAT(square_trace_at(1, 10), close_to(std::pow(2.0 / 20, 2)));
}

TEST(NoiseSurvey, OnAQuadratureEachRankHasTheVarianceOfTheMixedState) {
  const Axes grid = gauss_axes(spin_of(2));
  const Sampled sampled(
      oracle::measured(Matrix::Constant(3, std::ssize(grid.directions), 40), grid, ValueKind::kCounts));
  const NoiseSurvey survey(sampled.sample);
  const double noise = sampled.fit.design->weights().squaredNorm() / 120 / 3;
  EXPECT_THAT(survey.rank_variances[2], close_to(25 * noise));
  EXPECT_THAT(survey.square_trace, close_to(std::pow(9 * noise, 2) / 3 + std::pow(25 * noise, 2) / 5));
}

TEST(NoiseSurvey, WithoutShotsTheScatterGivesTheVariance) {
  const Sampled sampled(oracle::populations(Matrix{{0.6, 0.7, 0.8}, {0.4, 0.3, 0.2}}, Directions(3, {0, 0})));
  const NoiseSurvey survey(sampled.sample);
  EXPECT_THAT(survey.total_variance.value(), close_to(2 * 0.01 / 3));
  EXPECT_THAT(survey.rank_variances[1], close_to(2 * 0.01 / 3));
  EXPECT_THAT(survey.axes[0].residual, close_to(0.1 * std::sqrt(2)));
  EXPECT_FALSE(NoiseSurvey(Sampled(oracle::populations(Matrix::Ones(2, 3), kXyzAxes)).sample).total_variance);
}

TEST(NoiseSurvey, ThePairsOfFewShotsAddTheirOwnVariance) {
  // Of the ten pairs of five shots, six agree and four do not. The product of a pair's f₁ is ±1/2.
  const NoiseSurvey survey(Sampled(oracle::counted(Matrix{{4, 1}, {1, 4}}, {{0, 0}, {kPi / 2, 0}})).sample);
  EXPECT_THAT(survey.pair_variance, close_to(2 * std::pow(0.1, 2) / 10));
}

// Among 100 levels, each of 400 rows of two shots is a coincidence with the chance 1/100. That adds the weight
// of an axis to the sum, or of a shot if the rows are pooled.
TEST(NoiseSurvey, RareCoincidencesSkewTheExcessAsAPoissonCount) {
  const Matrix mixed = Matrix::Constant(100, 400, 0.01);
  const AxisMisfit of_axes = misfit_of(oracle::with_shots(mixed, Directions(400, {0, 0}), {2}));
  Sampled pooled(oracle::with_shots(mixed.leftCols(1), {{0, 0}}, {800}));
  const PooledRows rows{.rows = 400, .inverse_shots = 200, .inverse_square_shots = 100};
  pooled.sample.pooled_rows = {&rows, 1};
  for (const auto& [found, parts] : {std::pair(of_axes, 400), {NoiseSurvey(pooled.sample).between_rows.at(0), 800}}) {
    EXPECT_THAT(found.variance * std::pow(parts, 2), close_to(4, 0.02));
    EXPECT_THAT(found.third_cumulant * std::pow(parts, 3), close_to(4, 0.1));
  }
}

TEST(NoiseSurvey, RepeatsHaveTheCumulantsOfAllOutcomes) {
  const Matrix chances = Vector{{0.5, 0.25, 0.25}}.replicate(1, 3);
  Cumulants exact;
  oracle::for_each_outcome(
      chances, 4, [&](const Matrix& counts, double chance) { exact.add(misfit_of_rows(counts).excess, chance); });
  const AxisMisfit stated = misfit_of_rows(4 * chances);
  EXPECT_NEAR(exact.mean(), 0, 1e-12);
  EXPECT_THAT(stated.expected, close_to(-stated.excess));
  EXPECT_THAT(stated.variance, close_to(exact.variance()));
  // With many shots, three rows scatter as two χ² for each eigenvalue of a shot's covariance, 3/8 and 1/4.
  EXPECT_THAT(misfit_of_rows(4e6 * chances).third_cumulant * std::pow(12e6, 3),
              close_to(8 * 2 * (27.0 / 512 + 1.0 / 64), 1e-4));
  EXPECT_EQ(misfit_of_rows(Matrix{{1, 0, 1}, {0, 1, 0}}).variance, 0);
  // Rows of 50 shots that all agree may hide two strays, in one of them.
  const double freedom = 2 - 2 / 50.0 - 98 * 98 / (100.0 * 99);
  EXPECT_THAT(misfit_of_rows(Matrix{{50, 50}, {0, 0}}).variance, close_to(2e-4 * std::pow(2.0 / 50, 2) / 2 * freedom));
}

}  // namespace
}  // namespace spintomo::detail
