#include "spintomo/reconstruct.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

const ReconstructOptions kByMoments{.method = Method::kMoments, .residuals = true};

// Two values of m, each in half of the shots.
void add_row(Outcomes& shots, Direction axis, double mean, double variance, double count = 2e4) {
  for (const double sign : {-1, 1}) shots.add(axis, mean + sign * std::sqrt(variance), count / 2);
}

Outcomes scan_across_x() {
  Outcomes shots(100);
  for (int k = 0; k < 4; ++k) add_row(shots, {k * kPi / 4, kPi / 2}, 0, 30 - 20 * std::cos(k * kPi / 2));
  return shots;
}

std::string words_of(const Reconstruction& result) {
  std::string words;
  for (const Warning& warning : result.warnings) words += warning.message;
  return words;
}

TEST(Moments, AContrastGivesTheLengthThatAScanLacks) {
  EXPECT_THAT(words_of(reconstruct(scan_across_x(), kByMoments)), HasSubstr("do not fix the length"));
  ReconstructOptions options = kByMoments;
  options.contrast = {0.8, 0.04};
  const Reconstruction result = reconstruct(scan_across_x(), options);
  EXPECT_THAT(result.warnings, IsEmpty());
  EXPECT_THAT(result.quantity("squeezing_db")->value, close_to(10 * std::log10(100 * 10.0 / 1600), 1e-3));
  EXPECT_THAT(result.quantity("squeezing_db")->interval.value().standard_error,
              close_to(10 / std::log(10) * 0.1, 0.02));
  Outcomes one_axis(100);
  add_row(one_axis, {0, 0}, 3, 25);
  EXPECT_THAT(words_of(reconstruct(one_axis, options)), HasSubstr("do not fix the variances"));
}

TEST(Moments, AMisfitNamesTheMeansOrTheVariances) {
  Outcomes of_means(100);
  Outcomes of_variances(100);
  for (const double theta : {0.0, kPi}) {
    add_row(of_means, {theta, 0}, 1, 25);
    add_row(of_variances, {theta, 0}, 0, 25 + theta);
  }
  EXPECT_THAT(words_of(reconstruct(of_means, kByMoments)), HasSubstr("means are not those"));
  const Reconstruction result = reconstruct(of_variances, kByMoments);
  EXPECT_THAT(words_of(result), HasSubstr("variances do not lie"));
  EXPECT_THAT(result.scan.variances[1], close_to(25 + kPi, 1e-4));
  EXPECT_THAT(result.residuals.sizes[1], close_to(kPi / 2, 1e-3));
  EXPECT_GT(result.residuals.scores[1], 10);
}

TEST(Moments, AMeanFarBeyondHalfTheParticlesIsRefused) {
  const auto refusal = [](double mean, double shots, double noise) {
    Outcomes data(100);
    add_row(data, {0, 0}, mean, 25, shots);
    return complaint([&] { reconstruct(data, {.method = Method::kMoments, .detection_noise = noise}); });
  };
  EXPECT_EQ(refusal(60.9, 16, 0), "");
  EXPECT_THAT(refusal(-61.1, 16, 0), HasSubstr("beyond N/2 = 50;"));
  EXPECT_EQ(refusal(70.9, 16, 5), "");
  EXPECT_NE(refusal(71.1, 16, 5), "");
  EXPECT_EQ(refusal(90, 8, 0), "");
}

TEST(Moments, APulseErrorHasAnIntervalOnlyIfThereAreShots) {
  const Directions axes = oracle::random_axes(10, 1);
  const Matrix values = oracle::tomogram(qubit(0.3, 0.5, 0.6), oracle::really_measured(axes, {0, 0.05}));
  const ReconstructOptions options{.method = Method::kMoments, .calibrate_detuning = true};
  const Quantity with_shots = *reconstruct(oracle::with_shots(values, axes, {1e8}), options).quantity("detuning");
  EXPECT_TRUE(with_shots.interval.value().low < 0.05 && with_shots.interval.value().low > 0.049);
  const Quantity without = *reconstruct(oracle::populations(values, axes), options).quantity("detuning");
  EXPECT_THAT(without.value, close_to(0.05));
  EXPECT_TRUE(without.determined && !without.interval);
}

TEST(Outcomes, TomographyNeedsOneWholeNumberOfParticles) {
  Outcomes varying;
  varying.add({0, 0}, 0.5, 1, 3);
  varying.add({0, 0}, 0.5, 1, 5);
  Outcomes fractional(3.5);
  fractional.add({0, 0}, 0.5);
  for (const Outcomes& data : {varying, fractional})
    EXPECT_THAT(complaint([&] { reconstruct(data, {}); }), HasSubstr("same number of particles"));
  Outcomes huge(1e5);
  huge.add({0, 0}, 0);
  EXPECT_THAT(complaint<LimitExceeded>([&] { reconstruct(huge, {}); }), HasSubstr("beyond tomography"));
}

}  // namespace
}  // namespace spintomo::detail
