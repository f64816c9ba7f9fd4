#include "analysis/spin_figures.h"

#include "statistics/entanglement.h"
#include "support/ensembles.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

Vector error_of(Index number, double size) { return size * Vector::Unit(kSpinNumbers, number); }

double decibels(double ratio) { return 10 * std::log10(ratio); }

TEST(SpinFigures, AProductOfMeansHasTheBiasAndTheVarianceOfIsserlissTheorem) {
  const Vector numbers{{3, -4, 0, 30, 4, -6, 22, 9, 41}};
  // The errors of x and y have the variances 4 and 10, and the covariance 2.
  SpinEvidence evidence = oracle::evidence_of(numbers, {error_of(0, 2) + error_of(1, 1), error_of(1, 3)});
  const Index xy = covariance_index(0, 1);
  const double of_tangent = 16 * 4 + 9 * 10 - 2 * 12 * 2;
  const double of_product = 4 * 10 + 2 * 2;

  evidence.covariance_is_unbiased = true;
  const SpinFigures of_moments(evidence, numbers);
  const double error = std::sqrt(of_tangent + of_product);
  EXPECT_THAT(of_moments.raw[xy].value, close_to(4 - 12));
  EXPECT_THAT(of_moments.raw[xy].interval, is_interval(error, -10 - kZ * error, -10 + kZ * error));
  EXPECT_THAT(of_moments.central[xy].unbiased.value(), close_to(4));
  EXPECT_THAT(of_moments.total_spin_squared.value, close_to(93 + 25));
  EXPECT_THAT(of_moments.total_spin_squared.unbiased.value(), close_to(93 + 25 - 14));
  EXPECT_THAT(of_moments.total_spin_squared.interval.value().standard_error,
              close_to(std::sqrt(4 * (9 * 4 + 16 * 10 - 2 * 12 * 2) + 2 * 16 + 2 * 100)));

  evidence.covariance_is_unbiased = false;
  const SpinFigures of_tomography(evidence, numbers);
  EXPECT_THAT(of_tomography.raw[xy].unbiased.value(), close_to(4 - 12));
  EXPECT_THAT(of_tomography.central[xy].unbiased.value(), close_to(4 + 2));
  EXPECT_THAT(of_tomography.central[xy].interval.value().standard_error, close_to(std::sqrt(of_product)));
}

TEST(SpinFigures, WhatNeedsAMeanThatIsOpenIsOpenToo) {
  const Vector numbers{{3, 0, 5, 30, 4, -6, 22, 9, 41}};
  for (const bool of_moments : {false, true}) {
    SpinEvidence evidence = oracle::evidence_of(numbers, {error_of(0, 1)});
    evidence.covariance_is_unbiased = of_moments;
    for (Index open = 0; open < 3; ++open) {
      evidence.unseen = Vector::Unit(kSpinNumbers, open).asDiagonal();
      const SpinFigures figures(evidence, numbers);
      const Index xy = covariance_index(0, 1);
      EXPECT_EQ(figures.central[xy].determined, of_moments || open == 2);
      EXPECT_EQ(figures.raw[xy].determined, !of_moments || open == 2);
      EXPECT_EQ(figures.total_spin_squared.determined, !of_moments);
      EXPECT_FALSE(figures.central.at(open).unbiased);
    }
    evidence.unseen = Vector::Unit(kSpinNumbers, 8).asDiagonal();
    const SpinFigures figures(evidence, numbers);
    EXPECT_FALSE(figures.total_spin_squared.determined || figures.raw[8].determined || figures.central[8].determined);
  }
}

TEST(SpinFigures, SqueezingIsInDecibelsAndBoundsTheFisherInformationAndTheDepth) {
  const oracle::Triad triad;
  const Vector numbers = oracle::numbers_of(triad, 48, 4, 200);
  const Vector of_least = tensor_of(triad.squeezed, triad.squeezed);
  Matrix shifts(kSpinNumbers, 2);
  shifts << 2 * of_least, 12 * mean_weights(triad.along);
  const SpinFigures figures(oracle::evidence_of(numbers, {0.2 * of_least}), numbers, shifts);
  const double scale = 100.0 / (48 * 48);
  const double most = 4 + 0.2 * kZ;
  EXPECT_THAT(figures.squeezing_db.value().value, close_to(decibels(4 * scale)));
  EXPECT_THAT(figures.squeezing_db.value().interval,
              is_interval(0.05 * 10 / std::log(10), decibels((4 - 0.2 * kZ) * scale), decibels(most * scale)));
  EXPECT_THAT(figures.number_squeezing_db.value().value, close_to(decibels(4.0 / 25)));
  EXPECT_THAT(figures.antisqueezing_db.value().value, close_to(decibels(8)));
  EXPECT_THAT(figures.antisqueezing_db.value().unbiased.value(), close_to(decibels(8)));
  // Either shift changes ξ² by half a per cent.
  EXPECT_THAT(figures.squeezing_db.value().sensitivity.value().area, close_to(0.005 * 10 / std::log(10)));
  EXPECT_THAT(figures.squeezing_db.value().sensitivity.value().detuning, close_to(-0.005 * 10 / std::log(10)));
  EXPECT_THAT(figures.least_fisher_information.value(), close_to(48 * 48 / most));
  EXPECT_EQ(figures.least_depth, depth_from_squeezing(100, most, 48));
  EXPECT_GT(figures.least_depth, 2);
}

TEST(SpinFigures, NoiseCannotTakeTheSqueezingPastHeisenbergsLimit) {
  const oracle::Triad triad;
  const Vector numbers = oracle::numbers_of(triad, 50, 0.1, 900);
  SpinEvidence evidence = oracle::evidence_of(numbers, {tensor_of(triad.squeezed, triad.squeezed)});
  const Estimate noisy = SpinFigures(evidence, numbers).squeezing_db.value();
  EXPECT_THAT(noisy.value, close_to(decibels(2.0 / 102)));
  EXPECT_FALSE(noisy.unbiased);
  // The error of the ratio is 0.04, and is put into decibels no nearer to zero than that.
  EXPECT_THAT(noisy.interval.value().standard_error, close_to(10 / std::log(10) * 0.04 / (0.04 + 2.0 / 102)));
  evidence.noise = nullptr;
  EXPECT_THAT(SpinFigures(evidence, numbers).squeezing_db.value().value, close_to(decibels(0.004)));
}

TEST(SpinFigures, WithoutAMeanSpinThereIsSqueezingOnlyIfNoiseMayHideOne) {
  const Vector numbers = oracle::numbers_of(oracle::Triad(), 1e-5, 20, 30);
  SpinEvidence evidence = oracle::evidence_of(numbers, {error_of(0, 1)});
  const SpinFigures noisy(evidence, numbers);
  EXPECT_TRUE(noisy.squeezing_db.value().interval.value().high_is_extreme && noisy.number_squeezing_db);
  EXPECT_EQ(noisy.least_fisher_information, 0);
  evidence.noise = nullptr;
  const SpinFigures exact(evidence, numbers);
  EXPECT_FALSE(exact.squeezing_db || exact.number_squeezing_db);
  EXPECT_TRUE(SpinFigures(evidence, oracle::numbers_of(oracle::Triad(), 1e-4, 20, 30)).squeezing_db);
}

}  // namespace
}  // namespace spintomo::detail
