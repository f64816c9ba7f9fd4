#include "statistics/folds.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

const Matrix kThreeLevels = Vector{{0.5, 0.125, 0.375}};

// The variance of f₁ = m/√2 in one shot.
constexpr double kShotVariance = (0.875 - 0.125 * 0.125) / 2;

Measurements alike_on_many_axes(double shots) {
  return oracle::with_shots(kThreeLevels.replicate(1, 3000), oracle::random_axes(3000, 1), {shots});
}

TEST(Folds, FewShotsAreDealtEvenlyAndEachFoldHasItsOwnFit) {
  const Directions axes = oracle::random_axes(7, 1);
  const Matrix counts = oracle::drawn(oracle::tomogram(random_state(spin_of(2), 1), axes), 48, 1);
  const Sampled sampled(oracle::counted(counts, axes));
  const Folds folds(sampled.sample);
  const auto fitted = [&](const Matrix& part) { return oracle::least_squares(part, axes, std::vector(7, 1.0)); };
  Matrix sum = Matrix::Zero(3, 7);
  for (int f = 0; f < Folds::kCount; ++f) {
    const Matrix own = 48 * folds.frequencies(f);
    sum += own;
    EXPECT_LT(real_distance(own, own.array().round()), 1e-12);
    EXPECT_LT(distance(sampled.model.space().state_of(folds.held_out(f))[0], fitted(own / 12)), 1e-8);
    EXPECT_LT(distance(sampled.model.space().state_of(folds.pilot(f))[0], fitted((counts - own) / 36)), 1e-8);
  }
  EXPECT_LT(real_distance(sum, counts), 1e-12);
}

TEST(Folds, AFoldDeviatesByThreeTimesTheVarianceOfTheWhole) {
  for (const double shots : {8.0, 40.0, 56.0, 400.0, 16'000.0}) {
    const Sampled sampled(alike_on_many_axes(shots));
    const Folds folds(sampled.sample);
    Matrix sum = Matrix::Zero(3, 3000);
    for (int f = 0; f < Folds::kCount; ++f) {
      sum += folds.deviation(f);
      EXPECT_THAT(folds.frequencies(f).sum() / 3000, close_to(0.25, 0.02)) << shots;
      EXPECT_THAT(folds.deviation(f).row(1).squaredNorm() / 3000, close_to(3 * kShotVariance / (shots - 1), 0.08))
          << shots;
    }
    EXPECT_LT(sum.norm(), 1e-10);
  }
}

TEST(Folds, CountsThatAreNotWholeStillAddUp) {
  const Sampled sampled(oracle::with_shots(Matrix{{0.32}, {0.27}, {0.41}}, {{0, 0}}, {30}));
  const Folds folds(sampled.sample);
  Matrix sum = Matrix::Zero(3, 1);
  for (int f = 0; f < Folds::kCount; ++f) sum += folds.frequencies(f);
  EXPECT_LT(real_distance(sum, Matrix{{0.32}, {0.27}, {0.41}}), 1e-12);
}

TEST(Folds, WithoutShotsOneFoldGetsTheStudentisedResidual) {
  const Sampled sampled(oracle::populations(Matrix{{0.6, 0.7, 0.8}, {0.4, 0.3, 0.2}}, oracle::repeated({{0, 0}}, 3)));
  const Folds folds(sampled.sample);
  const double studentised = 0.1 * std::sqrt(2) / std::sqrt(2.0 / 3);
  std::vector<double> deviations;
  for (int f = 0; f < Folds::kCount; ++f) {
    deviations.push_back(folds.deviation(f)(1, 2) / studentised);
    EXPECT_THAT(folds.frequencies(f)(0, 2), close_to(0.2));
  }
  EXPECT_THAT(deviations, testing::UnorderedElementsAre(close_to(3), close_to(-1), close_to(-1), close_to(-1)));
  std::mt19937_64 engine(1);
  EXPECT_THAT(std::abs(noise_draw(sampled.sample, sampled.fit.residuals(), engine)(1, 2)), close_to(studentised));
}

TEST(NoiseDraw, HasTheUnbiasedVarianceOfTheMeanAndNoSkew) {
  const Sampled sampled(alike_on_many_axes(8));
  std::mt19937_64 engine(1);
  const Matrix draw = noise_draw(sampled.sample, sampled.fit.residuals(), engine);
  EXPECT_THAT(draw.row(1).squaredNorm() / 3000, close_to(kShotVariance / 7, 0.04));
  // f₂ is 1/√6 on the outer levels and −2/√6 on the middle one.
  EXPECT_THAT(draw.row(2).squaredNorm() / 3000, close_to(1.5 * 0.125 * 0.875 / 7, 0.15));
  EXPECT_NEAR((draw.row(2).array() > 0).cast<double>().mean(), 0.5, 0.04);
}

TEST(Folds, ASingleShotGivesItsResidualToOneFoldAndTheEstimatesFollow) {
  Matrix counts = oracle::drawn(Matrix::Ones(3, 40), 1, 1);
  counts.col(7) << 2, 0, 5;
  const Sampled sampled(oracle::counted(counts, oracle::random_axes(40, 1)));
  const Folds folds(sampled.sample);
  const double studentised = sampled.fit.residuals()(2, 9) / std::sqrt(sampled.sample.residual_share(9)[2]);
  std::vector<double> shares;
  for (int f = 0; f < Folds::kCount; ++f) {
    shares.push_back(std::round(1e6 * folds.deviation(f)(2, 9) / studentised) / 1e6);
    EXPECT_LT(real_distance(folds.frequencies(f).col(9), counts.col(9) / 4), 1e-15);
    EXPECT_LT(real_distance(folds.held_out(f), sampled.fit.estimate() + sampled.fit.shift(folds.deviation(f))), 1e-12);
  }
  EXPECT_THAT(shares, testing::UnorderedElementsAre(3, -1, -1, -1));
}

}  // namespace
}  // namespace spintomo::detail
