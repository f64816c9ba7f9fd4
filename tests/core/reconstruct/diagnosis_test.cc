#include "reconstruct/diagnosis.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Scan, HasEachAxissVarianceAndParityWithTheirErrors) {
  ReconstructOptions options;
  options.scan = true;
  const Matrix counts{{5, 1}, {3, 5}, {2, 4}};
  const Scan scan = reconstruct(oracle::counted(counts, {{0, 0}, {kPi, 0}}), options).scan;
  // The ten shots of the first have the mean 0.3. The fit joins them with the mirror image of the second.
  const double fourth = 0.5 * std::pow(0.7, 4) + 0.3 * std::pow(0.3, 4) + 0.2 * std::pow(1.3, 4);
  EXPECT_THAT(scan.variances[0], close_to(6.1 / 9));
  EXPECT_THAT(scan.variance_errors[0], close_to(std::sqrt((fourth - 0.61 * 0.61) / 9)));
  EXPECT_THAT(scan.fitted_variances[0], close_to(0.6 - 0.09));
  EXPECT_THAT(scan.parities[0], close_to(0.4));
  EXPECT_THAT(scan.parity_errors[0], close_to(std::sqrt(0.84 / 9)));
  EXPECT_THAT(scan.fitted_parities[0], close_to(0.2));
  EXPECT_THAT(scan.residuals.sizes[0], close_to(std::sqrt(0.05 * 0.05 * 2 + 0.01)));
}

TEST(Scan, ANoisyDetectorsFurtherOutcomesKeepTheSignOfTheParity) {
  for (const double noise : {0.05, 0.2}) {
    ReconstructOptions options;
    options.scan = true;
    options.detection_noise = noise;
    Outcomes shots(2);
    shots.add({0, 0}, 1.1, 30);
    shots.add({0, 0}, 0.1, 10);
    EXPECT_THAT(reconstruct(shots, options).scan.parities[0], close_to(0.5));
  }
}

TEST(Diagnosis, WithoutShotsTheNoiseIsTheVarianceOfTheMean) {
  const Sampled sampled(oracle::populations(Matrix{{0.6, 0.7, 0.8}, {0.4, 0.3, 0.2}}, Directions(3, {0, 0})));
  EXPECT_THAT(noise_level(sampled.sample, NoiseSurvey(sampled.sample)), close_to(2 * 0.01 / 3));
  const Sampled turned(oracle::populations(Matrix{{0.6, 0.5, 0.8, 0.5}, {0.4, 0.5, 0.2, 0.5}},
                                           oracle::repeated({{0, 0}, {kPi / 2, 0}}, 2)));
  EXPECT_THAT(noise_level(turned.sample, NoiseSurvey(turned.sample)), close_to(2 * 0.02 / 2 / 4));
}

TEST(Diagnosis, AnAxisIsNamedByItsFirstRowWithTheEmptyOnesCounted) {
  Directions axes = oracle::random_axes(12, 1);
  axes[1] = axes[0];
  Matrix counts = Matrix::Constant(2, 12, 5000);
  counts.col(2).setZero();
  counts.col(4).setZero();
  counts.col(9).setZero();
  counts.col(5) = Vector{{6000, 4000}};
  ReconstructOptions options;
  options.residuals = true;
  const Reconstruction result = reconstruct(oracle::counted(counts, axes), options);
  EXPECT_THAT(result.warnings, Contains(testing::Field(&Warning::message, HasSubstr("The worst are axis 6 "))));
  EXPECT_THAT(
      result.warnings,
      Contains(testing::Field(&Warning::message, HasSubstr("3 axes with no signal or no weight: number 3, 5, 10"))));
  EXPECT_EQ(result.residuals.sizes.size(), 9);
}

TEST(Diagnosis, ANegativeEigenvalueIsHarmlessOnlyWithinTheNoiseOfAGoodFit) {
  const auto is_harmless = [](const Measurements& data) {
    const Reconstruction result = reconstruct(data);
    return std::ranges::find(result.warnings, "NOT_POSITIVE", &Warning::code)->harmless;
  };
  const Directions twice = {{kPi / 2, 0}, {kPi / 2, kPi / 2}, {0, 0}, {kPi / 2, -kPi / 2}};
  Matrix values = oracle::tomogram(qubit(0.63, 0, 0.84), twice);
  EXPECT_TRUE(is_harmless(oracle::with_shots(values, twice, {300})));
  EXPECT_FALSE(is_harmless(oracle::with_shots(values, twice, {3000})));
  values.col(1) = Vector{{0.7, 0.3}};
  values.col(3) = Vector{{0.7, 0.3}};
  EXPECT_FALSE(is_harmless(oracle::with_shots(values, twice, {300})));
}

}  // namespace
}  // namespace spintomo::detail
