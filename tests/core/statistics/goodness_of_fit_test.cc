#include "statistics/goodness_of_fit.h"

#include "spintomo/spin/states.h"
#include "statistics/distributions.h"
#include "statistics/positivity.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

FitVerdict verdict_on(const Sample& sample, std::optional<double> drift = std::nullopt) {
  return test_fit(sample, NoiseSurvey(sample), {}, drift, [](Index axis) { return axis + 1; });
}

// Rows along z whose shares of up lie so many standard errors from a half.
Matrix rows_off_by(const std::vector<double>& errors, double shots) {
  Matrix rows(2, errors.size());
  for (Index k = 0; k < rows.cols(); ++k) {
    const double offset = errors[k] / (2 * std::sqrt(shots));
    rows.col(k) = Vector{{0.5 + offset, 0.5 - offset}};
  }
  return rows;
}

TEST(FitTest, WithManyShotsItIsPearsonsChiSquare) {
  const Sampled sampled(oracle::with_shots(rows_off_by({1, -4, 3}, 1e6), Directions(3, {0, 0}), {1e6}));
  const FitVerdict verdict = verdict_on(sampled.sample);
  EXPECT_THAT(verdict.p_value, close_to(std::exp(-26.0 / 2), 1e-3));
  EXPECT_THAT(verdict.warning.value().message,
              testing::ContainsRegex("axes disagree.*are axis 2 [^)]*\\), axis 3 [^)]*\\), axis 1 "));
  // The square 16 has the expectation 2/3, and a third of the sum's variance of 4.
  EXPECT_THAT(misfit_scores(sampled.sample, NoiseSurvey(sampled.sample))[1],
              close_to((16 - 2.0 / 3) / std::sqrt(4.0 / 3), 1e-3));
  EXPECT_FALSE(
      verdict_on(Sampled(oracle::with_shots(rows_off_by({2.6, -2.6, 0}, 1e6), Directions(3, {0, 0}), {1e6})).sample)
          .warning);
}

TEST(FitTest, RepeatsThatDisagreeAreNamed) {
  Matrix counts(2, 6);
  counts << 1e6 * rows_off_by({1, -1, 0}, 1e6), 1e6 * rows_off_by({4, -4, 0}, 1e6);
  const Directions axes = {{1, 0}, {1, 0}, {1, 0}, {0, 0}, {0, 0}, {0, 0}};
  const PooledCounts pooled = PooledCounts::of(oracle::counted(counts.array().round(), axes)).value();
  Sampled sampled(pooled.axes());
  sampled.sample.pooled_rows = pooled.pooled_rows();
  const FitVerdict verdict = verdict_on(sampled.sample, 1e-30);
  EXPECT_THAT(verdict.p_value, close_to((1 + 17) * std::exp(-17), 1e-2));
  EXPECT_THAT(verdict.warning.value().message, testing::ContainsRegex("^Repeats.* those of axis 2 "));
}

TEST(FitTest, DriftCountsWhereMostShotsAreSingle) {
  const Directions axes(4, {0, 0});
  const FitVerdict verdict =
      verdict_on(Sampled(oracle::counted(Matrix{{1, 1, 0, 1}, {0, 0, 1, 1}}, axes)).sample, 1e-5);
  EXPECT_THAT(verdict.p_value, close_to(2e-5));
  EXPECT_THAT(verdict.warning.value().message, HasSubstr("early shots"));
  EXPECT_FALSE(verdict_on(Sampled(oracle::counted(Matrix{{1, 1, 0, 1}, {0, 0, 1, 2}}, axes)).sample, 1e-5).warning);
}

TEST(FitTest, PositivityGetsATwentiethOfTheAlarmsBesideAnotherTest) {
  for (const auto& [passes, factor] : {std::pair(1, 1), {2, 20}}) {
    const Sampled sampled(oracle::ideal(qubit(0.72, 0, 0.96), oracle::repeated(kXyzAxes, passes), 800));
    const FitVerdict verdict = verdict_on(sampled.sample);
    EXPECT_THAT(verdict.p_value / positivity_p_value(sampled.sample, NoiseSurvey(sampled.sample), {}),
                close_to(factor));
    EXPECT_THAT(verdict.warning.value().message, testing::ContainsRegex("^No physical state.*are axis [36] "));
  }
}

TEST(FitTest, NoMisfitIsLessSkewedThanAChiSquare) {
  EXPECT_THAT(misfit_p_value(std::array{AxisMisfit{0, 3 * 7, 3 * 2, 9 * 4, 0}}).value(),
              close_to(std::exp(-4.5), 1e-5));
  // Nor is it taken as more skewed than one square for a mean that came out small.
  EXPECT_THAT(misfit_p_value(std::array{AxisMisfit{0, 3 * 3, 0.1, 9 * 2, 0}}).value(),
              close_to(std::erfc(std::sqrt(2)), 1e-5));
  EXPECT_FALSE(misfit_p_value(std::array{AxisMisfit()}));
}

TEST(FitTest, AMeasuredReadoutMatrixAddsTheMisfitThatItsNoiseMakes) {
  // Up is read along z and down along −z, so the errors of the two columns make the axes disagree.
  const Matrix counts{{900, 2000}, {100, 3000}};
  ReconstructOptions options;
  options.readout = Readout(spin_of(1), counts);
  const Sampled sampled(oracle::with_shots(options.readout->matrix(), {{0, 0}, {kPi, 0}}, {1e6}), options);
  // Each axis is off by the mean of the columns' errors over the contrast 1/2, and f₁ has a further √2.
  const double variance = 2 * (0.09 / 1000 + 0.24 / 5000) / 4 / 0.25;
  const AxisMisfit found = misfit_of_readout(sampled.sample);
  // The mean of 32 squares has a standard error of a quarter of itself.
  EXPECT_THAT(found.expected, close_to(variance, 0.5));
  EXPECT_EQ(found.excess, -found.expected);
  EXPECT_THAT(found.variance, close_to(2 * found.expected * found.expected));
  EXPECT_THAT(found.third_cumulant * 1e12, close_to(8e12 * std::pow(found.expected, 3)));
}

TEST(FitTest, TheMisfitOfAReadoutMatrixOfManyLevelsVariesLessThanOneSquareDoes) {
  ReconstructOptions options;
  options.readout = Readout(spin_of(3), Matrix::Constant(4, 4, 50) + 800 * Matrix::Identity(4, 4));
  const Directions axes = oracle::random_axes(20, 1);
  const Matrix read = options.readout->matrix() * oracle::tomogram(pure_state(dicke_ket(spin_of(3), 1.5)), axes);
  const Sampled sampled(oracle::with_shots(read, axes, {1e6}), options);
  const AxisMisfit found = misfit_of_readout(sampled.sample);
  // Such a matrix has 12 errors, and so the misfit has at most as many degrees of freedom.
  const double freedom = 2 * found.expected * found.expected / found.variance;
  EXPECT_THAT(freedom, AllOf(testing::Gt(1.5), testing::Lt(12)));
}

TEST(FitTest, TheErrorsOfAReadoutMatrixKeepTheSumOfEachColumnAndAreMultinomial) {
  Detector detector(spin_of(3));
  detector.add(Readout(spin_of(3), Matrix{{70, 5, 1, 2}, {20, 150, 9, 3}, {6, 40, 30, 5}, {4, 5, 10, 90}}));
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  double variance = 0;
  for (int draw = 0; draw < 4000; ++draw) {
    const Matrix error = readout_error(detector, engine, normal);
    ASSERT_LT(error.colwise().sum().norm(), 1e-14);
    variance += error(2, 1) * error(2, 1) / 4000;
  }
  EXPECT_THAT(variance, close_to(0.2 * 0.8 / 200, 0.07));
}

TEST(FitTest, StatedErrorsGiveAChiSquare) {
  // Independent errors e of two values that sum to 1 move their shares by e/√2.
  const Matrix values = rows_off_by({4, -4, 1, -1, 0}, 2500);
  const Matrix errors = Matrix::Constant(2, 5, 0.01 * std::sqrt(2));
  const Sampled sampled(oracle::with_errors(values, Directions(5, {0, 0}), errors));
  const FitVerdict verdict = test_stated_errors(sampled.sample).value();
  EXPECT_THAT(std::log(verdict.p_value), close_to(std::log(1 + 17) - 17, 5e-3));
  EXPECT_THAT(verdict.warning.value().message, HasSubstr(" 2.9 times"));
  EXPECT_FALSE(test_stated_errors(Sampled(oracle::with_errors(values.leftCols(3), kXyzAxes, errors)).sample));
}

}  // namespace
}  // namespace spintomo::detail
