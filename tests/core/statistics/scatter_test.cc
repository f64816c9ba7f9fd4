#include "statistics/scatter.h"

#include "statistics/distributions.h"
#include "support/ensembles.h"

namespace spintomo::detail {
namespace {

// From the tables, for 3 degrees of freedom.
constexpr double kChiSquareLow = 0.351846;
constexpr double kChiSquareHigh = 9.348404;

// The weighted mean of one value from each repeat.
RepeatSums sums_of_mean(const Vector& values, const Vector& weights) {
  const Vector shares = weights / weights.sum();
  return {shares.cwiseProduct((values.array() - shares.dot(values)).matrix()), shares, shares.cwiseAbs2()};
}

TEST(ClusterErrors, LikeRepeatsGiveTheStandardErrorOfTheirMean) {
  const ClusterErrors found(sums_of_mean(Vector{{1, 2, 4, 9}}, Vector::Ones(4)));
  EXPECT_THAT(found.scatter.variance, close_to((9 + 4 + 0 + 25) / 3.0 / 4));
  EXPECT_THAT(found.scatter.freedom, close_to(3));
  EXPECT_THAT(found.concentration, close_to(0.25));
  EXPECT_TRUE(found.scatter.known);
}

TEST(ClusterErrors, UnlikeRepeatsGiveAVarianceWithoutBiasAndLessFreedom) {
  // The mean of a quadratic form over independent values is the sum over each alone, at its standard deviation.
  const Vector weights{{1, 1, 3, 15}};
  double expected = 0;
  for (Index r = 0; r < 4; ++r)
    expected += ClusterErrors(sums_of_mean(Vector::Unit(4, r) / std::sqrt(weights[r]), weights)).scatter.variance;
  EXPECT_THAT(expected, close_to(1 / weights.sum()));
  EXPECT_LT(ClusterErrors(sums_of_mean(Vector{{1, 2, 4, 9}}, weights)).scatter.freedom, 2);
}

TEST(ClusterErrors, AnEstimateThatRestsOnOneRepeatShowsNoScatter) {
  EXPECT_FALSE(ClusterErrors(sums_of_mean(Vector{{1, 2, 4}}, Vector{{1, 0, 0}})).scatter.known);
  EXPECT_TRUE(ClusterErrors(sums_of_mean(Vector{{1, 2, 4}}, Vector{{1, 1, 0}})).scatter.known);
}

TEST(LargerCovariance, TakesTheLargerVarianceAlongEachCommonAxisInAnyUnits) {
  const Matrix axes{{1e6, 2e6, 0}, {0, 1, 3}, {1e-4, 0, 2e-4}};
  const auto along_axes = [&](const Vector& variances) { return outer_product(axes * variances.asDiagonal(), axes); };
  const Matrix found = larger_covariance(along_axes(Vector{{4, 1, 0}}), along_axes(Vector{{1, 7, 2}}));
  EXPECT_LT(real_distance(found.cwiseQuotient(along_axes(Vector{{4, 7, 2}})), Matrix::Ones(3, 3)), 1e-9);
  const Matrix flat{{1, 1}, {1, 1}};
  EXPECT_LT(real_distance(larger_covariance(flat, Matrix::Zero(2, 2)), flat), 1e-9);
}

TEST(CommonMisfit, InOneDirectionItIsStudentsTest) {
  const Vector residuals = Vector{{-1, -1, 1, 1}} * std::sqrt(3.0) + Vector::Constant(4, kStudentOfFour);
  EXPECT_THAT(common_misfit_p_value(outer_product(residuals, residuals), Vector::Constant(4, 0.25)),
              close_to(0.05, 1e-4));
  EXPECT_LT(common_misfit_p_value(Matrix::Ones(4, 4), Vector::Constant(4, 0.25)), 1e-30);
  EXPECT_EQ(common_misfit_p_value(Matrix::Zero(4, 4), Vector::Constant(4, 0.25)), 1);
}

TEST(CommonMisfit, IndependentResidualsRaiseFewAlarmsAndASharedPartMany) {
  std::mt19937_64 engine(5);
  std::normal_distribution<double> normal;
  const auto alarms = [&](double shared) {
    int count = 0;
    for (int trial = 0; trial < 400; ++trial) {
      const Matrix residuals = Matrix::NullaryExpr(12, 8, [&] { return shared + normal(engine); });
      count += common_misfit_p_value(inner_product(residuals, residuals), Vector::Constant(8, 0.125)) < 0.05 ? 1 : 0;
    }
    return count;
  };
  EXPECT_LE(alarms(0), 24);
  EXPECT_GE(alarms(0.7), 380);
}

TEST(Distributions, QuantilesOfChiSquareAreThoseOfTheTables) {
  EXPECT_THAT(chi_square_quantile(0.05, 3), close_to(kChiSquareLow, 1e-5));
  EXPECT_THAT(chi_square_quantile(0.975, 3), close_to(kChiSquareHigh, 1e-5));
  EXPECT_THAT(fisher_tail(3.708265, 3, 10), close_to(0.05, 1e-5));
}

ScoreNoise with_scatter(double shot_variance, const Scatter& scatter) {
  ScoreNoise noise;
  noise.add_term(shot_variance, 0, 1e9);
  noise.set_scatter(scatter);
  return noise;
}

TEST(Scatter, GivesStudentsIntervalAndNeverLessThanTheShotNoise) {
  const ScoreNoise wide = with_scatter(1, {25, 3});
  EXPECT_THAT(wide.interval(), is_interval(5, -5 * kStudentOfFour, 5 * kStudentOfFour));
  EXPECT_THAT(wide.interval().value().scatter_ratio, close_to(5));
  EXPECT_THAT(wide.tail(5 * kStudentOfFour), close_to(0.025, 1e-4));
  const ScoreNoise narrow = with_scatter(1, {0.01, 3});
  EXPECT_THAT(narrow.interval(), is_interval(1, -kZ, kZ));
  EXPECT_THAT(narrow.tail(kZ), close_to(0.025, 1e-4));
  EXPECT_FALSE(with_scatter(1, {25, 3, false}).interval());
}

TEST(Scatter, ANoiseThatAllRepeatsShareIsAddedToIt) {
  ScoreNoise noise = with_scatter(1, {9, 3});
  noise.add_term(16, 0, 1e9);
  EXPECT_THAT(noise.variance(), close_to(25));
  const double half = 5 * student_95(3 * 25.0 * 25 / 81);
  EXPECT_THAT(noise.interval(), is_interval(5, -half, half));
  noise.scale_variance(4);
  EXPECT_THAT(noise.interval(), is_interval(10, -2 * half, 2 * half));
}

TEST(Scatter, TheShiftByTurnsIsAsUncertainAsAVariance) {
  const double onward = 2 * (3 / kChiSquareLow - 1);
  const double back = 2 * (1 - 3 / kChiSquareHigh);
  const double half = 0.1 * kStudentOfFour;
  EXPECT_THAT(with_scatter(1e-6, {0.01, 3, true, 2}).interval(), is_interval(0.1, -back, std::hypot(half, onward)));
  EXPECT_THAT(with_scatter(1e-6, {0.01, 3, true, -2}).interval(), is_interval(0.1, -std::hypot(half, onward), back));
}

}  // namespace
}  // namespace spintomo::detail
