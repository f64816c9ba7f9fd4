#include "statistics/squeezing.h"

#include "support/ensembles.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

// 100 particles with the mean spin 40 and the variances 9 and 69 across it, unless a test says otherwise.
class SqueezingOf : public testing::Test {
 protected:
  const Squeezing& finished(const std::vector<Vector>& errors) {
    const auto length = evidence.length;
    evidence = oracle::evidence_of(numbers, errors);
    evidence.length = length;
    SqueezingPlane plane(evidence);
    plane.normal = normal;
    Squeezing& squeezing = squeezing_.emplace(evidence, plane);
    squeezing.finish(evidence.noise(squeezing.tangents()));
    return squeezing;
  }

  oracle::Triad triad;
  Vector numbers = oracle::numbers_of(triad, 40, 9, 69);
  Vector of_least = tensor_of(triad.squeezed, triad.squeezed);
  Vector of_greatest = tensor_of(triad.stretched, triad.stretched);
  Vector of_turning = 2 * tensor_of(triad.squeezed, triad.stretched);
  Vector of_length = mean_weights(triad.along);
  std::optional<Eigen::Vector3d> normal;
  SpinEvidence evidence;

 private:
  std::optional<Squeezing> squeezing_;
};

TEST_F(SqueezingOf, NoisyVariancesHasTheirNormalIntervals) {
  const Squeezing& found = finished({0.5 * of_least, 3 * of_greatest});
  EXPECT_THAT(found.number.interval, is_interval(0.5 / 25, (9 - 0.5 * kZ) / 25, (9 + 0.5 * kZ) / 25));
  EXPECT_THAT(found.anti.interval, is_interval(3.0 / 25, (69 - 3 * kZ) / 25, (69 + 3 * kZ) / 25));
  EXPECT_THAT(found.wineland.interval, is_interval(0.5 / 16, (9 - 0.5 * kZ) / 16, (9 + 0.5 * kZ) / 16));
  EXPECT_THAT(found.wineland.estimate.value(), close_to(9.0 / 16));
  EXPECT_THAT(found.greatest_least_variance, close_to(9 + 0.5 * kZ));
  EXPECT_FALSE(found.wineland.interval->low_is_extreme || found.wineland.interval->high_is_extreme);
}

TEST_F(SqueezingOf, ANoisyLengthHasFiellersIntervalWhetherItWasFittedOrMeasuredApart) {
  const double square = 1600 - 4;
  const double error = std::sqrt(4 * 1600 * 4 + kZ * kZ * 16);
  for (const bool apart : {false, true}) {
    if (apart) {
      evidence.length = {40, 2};
      numbers = oracle::numbers_of(triad, 30, 9, 69);
    }
    const Squeezing& found = finished({(apart ? 1 : 2) * of_length});
    const double standard_error = 900 * (apart ? error / square : 4.0 / 40) / square;
    EXPECT_THAT(found.wineland.interval,
                is_interval(standard_error, 900 / (square + kZ * error), 900 / (square - kZ * error)));
    EXPECT_THAT(found.wineland.estimate.value(), close_to(900 / square));
    EXPECT_THAT(found.least_length, close_to(std::sqrt(square - kZ * error)));
  }
}

TEST_F(SqueezingOf, AVarianceThatGrowsWithTheLengthIsKnownBetterThanEither) {
  // One error changes the variance by 0.3% and the square length by 0.1%.
  const Interval found = finished({0.027 * of_least + 0.02 * of_length}).wineland.interval.value();
  EXPECT_THAT(found.standard_error, close_to(0.002 * 9 / 16, 1e-3));
  EXPECT_THAT(found.high - found.low, close_to(2 * kZ * 0.002 * 9 / 16, 1e-3));
}

TEST_F(SqueezingOf, AMeanSpinWithNoiseAcrossItLosesThatFromItsSquareUnlessTheNormalIsFixed) {
  numbers = oracle::numbers_of(triad, 40, 9, 69, 9);
  const Vector across = 3 * mean_weights(triad.squeezed);
  EXPECT_THAT(finished({across}).wineland.estimate.value(), close_to(900.0 / (1600 - 9)));
  normal = triad.along;
  EXPECT_THAT(finished({across}).wineland.estimate.value(), close_to(900.0 / 1600));
}

// Noise τ between the axes pushes the variances apart by τ²/60, to second order.
TEST_F(SqueezingOf, AnEllipseThatNoiseTurnsIsCorrectedForItsBias) {
  const Squeezing& found = finished({0.6 * of_turning, 0.5 * of_least});
  EXPECT_THAT(25 * found.number.estimate.value() - 9, close_to(0.006, 0.01));
  EXPECT_THAT(25 * found.anti.estimate.value() - 69, close_to(-0.006, 0.01));
  EXPECT_THAT(25 * found.number.interval.value().low, close_to(9 + 0.36 / (2 * (30 + 0.6 * kZ)) - 0.5 * kZ));
  EXPECT_THAT(25 * found.number.interval.value().high - (9 + 0.5 * kZ), close_to(7.0 / 3 * 0.006, 0.1));
  // The lower end gains no more than a quarter of a standard error.
  EXPECT_THAT(25 * finished({0.6 * of_turning, 0.01 * of_least}).number.interval.value().low,
              close_to(9 + 0.01 / 4 - 0.01 * kZ));
}

TEST_F(SqueezingOf, ACoherentStateIsSeldomCalledSqueezedAndItsIntervalsHoldFromBothSides) {
  constexpr int kTrials = 3000;
  const std::vector<Vector> errors = {of_least + of_greatest, of_least - of_greatest, of_turning};
  std::mt19937_64 engine(1);
  std::normal_distribution<double> draw;
  std::array<int, 4> misses = {};
  for (int trial = 0; trial < kTrials; ++trial) {
    numbers = oracle::numbers_of(triad, 50, 25, 25);
    for (const Vector& error : errors) numbers += draw(engine) * error;
    const Squeezing& found = finished(errors);
    misses[0] += found.wineland.interval.value().high < 1 ? 1 : 0;
    misses[1] += found.wineland.interval.value().low > 1 ? 1 : 0;
    misses[2] += found.anti.interval.value().low > 1 ? 1 : 0;
    misses[3] += found.theta.estimate ? 1 : 0;
  }
  EXPECT_THAT(misses, ElementsAre(AllOf(testing::Gt(0.01 * kTrials), testing::Lt(0.032 * kTrials)),
                                  testing::Lt(0.025 * kTrials),
                                  AllOf(testing::Gt(0.01 * kTrials), testing::Lt(0.032 * kTrials)), testing::Lt(2)));
}

TEST_F(SqueezingOf, AClearEllipseHasAnAxisWithTheErrorsOfItsTurns) {
  numbers = oracle::numbers_of(triad, 40, 9, 69, 9);
  const Squeezing& found = finished({0.06 * of_turning, 0.4 * mean_weights(triad.squeezed)});
  const double south = 0.06 / 60;
  const double east = 0.4 / 40;
  const double bend = std::pow(2.1 * east, 2) / (2 * std::sin(1.1) + 2.1 * east);
  EXPECT_THAT(found.theta.interval.value().standard_error, close_to(south, 1e-3));
  EXPECT_THAT(found.theta.interval.value().high - 1.1, close_to(2.1 * south + bend, 1e-3));
  EXPECT_THAT(1.1 - found.theta.interval.value().low, close_to(2.1 * south + bend, 1e-3));
  const double reach = std::asin(2.1 * east / std::sin(1.1));
  EXPECT_THAT(found.phi.interval, is_interval(east / std::sin(1.1), 0.7 - reach, 0.7 + reach, 1e-3));
}

TEST_F(SqueezingOf, AnAxisThatIsNotClearMayBeAnywhere) {
  EXPECT_TRUE(finished({30 / 4.6 * of_turning}).theta.estimate);
  const Squeezing& round = finished({30 / 4.4 * of_turning});
  EXPECT_THAT(round.theta.interval, is_interval(kPi / 2 / std::sqrt(12), 0, kPi / 2));
  EXPECT_THAT(round.phi.interval, is_interval(2 * kPi / std::sqrt(12), -kPi, kPi));
  for (const auto& [errors, has_azimuth] : {std::pair(3.2, true), {2.9, false}}) {
    const oracle::Triad polar(0.01 * errors);
    numbers = oracle::numbers_of(polar, 40, 9, 69);
    EXPECT_EQ(finished({1.2 * tensor_of(polar.squeezed, polar.stretched)}).phi.estimate.has_value(), has_azimuth);
  }
}

TEST_F(SqueezingOf, AScanThatTheMeanSpinLeansOutOfHasNoLowerEnd) {
  normal = triad.along;
  for (const auto& [lean, is_open] : {std::pair(6 + 3.0 * 0.5, false), {6 + 3.1 * 0.5, true}}) {
    numbers = oracle::numbers_of(triad, 40, 9, 69) + lean * mean_weights(triad.stretched);
    const Interval found = finished({0.5 * of_length}).wineland.interval.value();
    EXPECT_EQ(found.low_is_extreme, is_open);
    EXPECT_EQ(found.low == 2.0 / 102, is_open);
  }
}

TEST_F(SqueezingOf, AShortMeanSpinLeavesTheIntervalsOfTheEigenvalues) {
  const std::vector<Vector> errors = {0.3 * of_least, 0.4 * of_greatest, 0.5 * of_length};
  const double reach = 0.5 * kZ + std::pow(3.06 * 0.5, 2);
  numbers = oracle::numbers_of(triad, 1.62, 9, 69, 30);
  EXPECT_TRUE(finished(errors).number.estimate);
  numbers = oracle::numbers_of(triad, 1.58, 9, 69, 30);
  const Squeezing& found = finished(errors);
  EXPECT_THAT(found.number.interval, is_interval(0.5 / 25, (9 - reach) / 25, (30 + reach) / 25));
  EXPECT_THAT(found.anti.interval, is_interval(0.5 / 25, (30 - reach) / 25, (69 + reach) / 25));
  EXPECT_THAT(found.wineland.interval, is_interval(50 / std::pow(3.11, 2), 100 * (9 - reach) / std::pow(3.11, 2),
                                                   100 * (30 + reach) / std::pow(0.05, 2)));
  evidence.length = {5, 0.5};
  EXPECT_THAT(finished(errors).least_length, close_to(5 - 0.5 * kZ));
  evidence.length = {0.5, 0.5};
  EXPECT_TRUE(finished(errors).wineland.interval.value().high_is_extreme);
}

}  // namespace
}  // namespace spintomo::detail
