#include "statistics/moment_model.h"

#include "statistics/distributions.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

AxisMoments moments_of(const std::vector<std::pair<double, double>>& values_with_chances, double shots) {
  AxisMoments moments{{0, 0}, shots};
  for (const auto& [value, chance] : values_with_chances) moments.mean += chance * value;
  for (const auto& [value, chance] : values_with_chances) {
    moments.second += chance * std::pow(value - moments.mean, 2);
    moments.third += chance * std::pow(value - moments.mean, 3);
    moments.fourth += chance * std::pow(value - moments.mean, 4);
  }
  return moments;
}

TEST(MomentModel, UndoesTheFlipsOfEveryParticle) {
  const MomentModel model{.particles = 5, .flips = {0.1, 0.25}, .detection_noise = 0.7};
  // Four ups and a down, and every way to misread them.
  std::vector<std::pair<double, double>> readings;
  for (unsigned flipped = 0; flipped < 32; ++flipped) {
    double m = 0;
    double chance = 1;
    for (unsigned k = 0; k < 5; ++k) {
      const bool is_flipped = ((flipped >> k) & 1U) != 0;
      const double flip = k < 4 ? 0.1 : 0.25;
      m += (k < 4) != is_flipped ? 0.5 : -0.5;
      chance *= is_flipped ? flip : 1 - flip;
    }
    readings.emplace_back(m, chance);
  }
  const AxisMoments found = model.unflipped(moments_of(readings, 10));
  for (auto& [m, chance] : readings) m /= 0.65;
  const AxisMoments stretched = moments_of(readings, 10);
  EXPECT_THAT(found.mean, close_to(1.5));
  EXPECT_THAT(found.second + std::pow(0.7 / 0.65, 2), close_to(model.detector_variance(1.5)));
  EXPECT_THAT(found.third, close_to(stretched.third));
  EXPECT_THAT(found.fourth, close_to(stretched.fourth));
}

TEST(MomentModel, TheNoiseOfAVarianceIsThatOfAllOutcomes) {
  const AxisMoments one = moments_of({{0, 0.7}, {1, 0.3}}, 1);
  double square_error = 0;
  oracle::for_each_outcome(Matrix{{0.7}, {0.3}}, 6, [&](const Matrix& counts, double chance) {
    square_error += chance * std::pow(counts(0) * counts(1) / (6 * 5) / one.second - 1, 2);
  });
  EXPECT_THAT(relative_variance_noise(6, one.fourth / (one.second * one.second)), close_to(square_error));
}

// Normal data have the mean sample kurtosis 3(n − 1)/(n + 1).
TEST(MomentModel, TheKurtosisIsPooledByShotsWithoutTheFewAndTheWild) {
  const auto with_kurtosis = [](double kurtosis, double shots) {
    return AxisMoments{{0, 0}, shots, 0, 2, 0, 4 * kurtosis * (shots - 1) / (shots + 1)};
  };
  const std::array axes = {with_kurtosis(2, 30), with_kurtosis(8.5, 50), with_kurtosis(9.5, 50), with_kurtosis(7, 19)};
  EXPECT_THAT(pooled_kurtosis(axes), close_to((3 * 20 + 2 * 30 + 8.5 * 50) / 100));
  // Of 96 shots, a kurtosis has the standard error 1/2.
  EXPECT_THAT(kurtosis_of({{0, 0}, 96, 0, 2, 0, 4 * 5.1}, 3), close_to(5.1));
  EXPECT_THAT(kurtosis_of({{0, 0}, 96, 0, 2, 0, 4 * 4.9}, 3), close_to(3));
  EXPECT_THAT(kurtosis_of({{0, 0}, 19, 0, 2, 0, 4 * 15}, 3), close_to(3));
}

TEST(MomentModel, WilsonAndHilfertysScoreMatchesTheTableOfChiSquare) {
  EXPECT_NEAR(wilson_hilferty_score(20.483 / 10, std::sqrt(2.0 / 10)), kZ, 0.01);
  EXPECT_NEAR(wilson_hilferty_score(3.247 / 10, std::sqrt(2.0 / 10)), -kZ, 0.02);
  EXPECT_EQ(wilson_hilferty_score(-1, 0.5), wilson_hilferty_score(0, 0.5));
}

}  // namespace
}  // namespace spintomo::detail
