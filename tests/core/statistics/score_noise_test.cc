#include "statistics/score_noise.h"

#include "statistics/distributions.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

ScoreNoise poisson(double count, double sign = 1) {
  ScoreNoise noise;
  noise.add_term(count, sign * count, INFINITY);
  return noise;
}

TEST(ScoreNoise, APoissonCountGetsItsScoreInterval) {
  for (const double count : {5.0, 40.0}) {
    const double half = kZ * std::sqrt(count + kZ * kZ / 4);
    const Interval error = poisson(count).interval().value();
    EXPECT_THAT(error.standard_error, close_to(std::sqrt(count)));
    EXPECT_THAT(error.low, close_to(kZ * kZ / 2 - half));
    EXPECT_THAT(error.high, close_to(kZ * kZ / 2 + half));
    EXPECT_THAT(poisson(count, -1).interval().value().high, close_to(half - kZ * kZ / 2));
  }
}

TEST(ScoreNoise, BelowFiveCountsTheShortSideIsWalds) {
  EXPECT_THAT(poisson(4).interval().value().low, close_to(-2 * kZ));
  EXPECT_THAT(poisson(4, -1).interval().value().high, close_to(2 * kZ));
}

TEST(ScoreNoise, TheMeanOfFewShotsGetsStudentsIntervalAndOfManyTheTextbooks) {
  ScoreNoise few;
  few.add_mean({.variance = 16}, WeightedMean(3, 5));
  EXPECT_THAT(few.interval().value().high, close_to(2.776445 * 3 * std::sqrt(20.0 / 5), 1e-5));
  ScoreNoise many;
  many.add_mean({.variance = 16}, WeightedMean(3, 100));
  EXPECT_THAT(many.variance(), close_to(9 * 16.0 / 100));
}

TEST(ScoreNoise, ABinomialIntervalIsNearWilsons) {
  constexpr double kShots = 4000;
  constexpr double kShare = 0.1;
  ScoreNoise noise;
  noise.add_mean({kShare * (1 - kShare), kShare * (1 - kShare) * (1 - 2 * kShare), 0, 0}, WeightedMean(2, kShots));
  const Interval error = noise.interval().value();
  const double centre = (kShare + kZ * kZ / (2 * kShots)) / (1 + kZ * kZ / kShots);
  EXPECT_THAT((error.low + error.high) / 2, close_to(2 * (centre - kShare), 3e-3));
}

TEST(ScoreNoise, TermsJoinWithWelchsDegreesOfFreedom) {
  ScoreNoise first;
  ScoreNoise second;
  first.add_term(3, 0, 2);
  second.add_term(5, 0, 7);
  first.add(second);
  EXPECT_THAT(first.interval().value().high, close_to(std::sqrt(8) * student_95(64 / (9 / 2.0 + 25 / 7.0))));
}

TEST(ScoreNoise, ScalingTheVarianceScalesTheInterval) {
  ScoreNoise noise;
  noise.add_term(30, 25, 12);
  noise.add_residual({.error = 4, .share = 2, .kept = 1.5});
  const Interval before = noise.interval().value();
  noise.scale_variance(9);
  EXPECT_THAT(noise.interval().value().low, close_to(3 * before.low));
  EXPECT_THAT(noise.interval().value().high, close_to(3 * before.high));
}

TEST(ScoreNoise, ShotsThatAllAgreeFollowTheRuleOfThree) {
  ScoreNoise noise;
  noise.add_mean({.below = 1, .above = 0.5}, WeightedMean(2, 50));
  noise.add_jumps(0.001, 0.001);
  const Interval error = noise.interval().value();
  EXPECT_THAT(error.low, close_to(-3 * 2 / 50.0));
  EXPECT_THAT(error.high, close_to(3 / 50.0));
  EXPECT_THAT(error.standard_error, close_to(2 / 50.0));
  // Nine missing shots are three standard deviations of a Poisson count.
  EXPECT_THAT(noise.tail(9 * 2 / 50.0), close_to(1.349898e-3, 1e-4));
  EXPECT_THAT(noise.tail(-9 / 50.0), close_to(1.349898e-3, 1e-4));
  const Interval exact = ScoreNoise().interval().value();
  EXPECT_TRUE(exact.low < 0 && exact.high > 0 && exact.high < 1e-10);
}

TEST(ScoreNoise, ResidualsAboutAMeanGiveStudentsInterval) {
  ScoreNoise noise;
  for (const double residual : {-3, -1, 0, 2, 2}) {
    ScoreNoise one;
    one.add_residual({.error = residual / 5 / std::sqrt(0.8), .share = 0.3, .kept = 0.3 * 0.8});
    noise.add(one);
  }
  EXPECT_THAT(noise.interval().value().high, close_to(2.776445 * std::sqrt(18.0 / 4 / 5), 1e-5));
  noise.add_residual({.share = 1e-3, .unseen = 1e-3});
  EXPECT_FALSE(noise.interval());
}

TEST(ScoreNoise, ATestTakesTheLargerOfTheVariancesAtTheEstimateAndAtZero) {
  // 16 counts where 36 were due, and where 4 were.
  EXPECT_THAT(poisson(16).tail(-20), close_to(std::erfc(20 / 6.0 / std::sqrt(2)) / 2, 1e-4));
  EXPECT_THAT(poisson(16).tail(12), close_to(1.349898e-3, 1e-4));
}

TEST(Interval, TheCautiousErrorFollowsTheLongerSideThatIsNotExtreme) {
  const double low = 10 - 2 * kZ;
  const double high = 10 + 3 * kZ;
  EXPECT_THAT((Interval{1, low, high}).cautious_error(10), close_to(3));
  EXPECT_THAT((Interval{4, low, high}).cautious_error(10), close_to(4));
  EXPECT_THAT((Interval{1, low, high, false, true}).cautious_error(10), close_to(2));
  EXPECT_THAT((Interval{1, -100, high, true, false}).cautious_error(10), close_to(3));
  EXPECT_THAT((Interval{1, 10 - 5 * kZ, high, true, true}).cautious_error(10), close_to(5));
}

}  // namespace
}  // namespace spintomo::detail
