#include "reconstruct/stages.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

std::vector<std::string> codes_for(const Measurements& data, const ReconstructOptions& options) {
  return codes(reconstruct(data, options).warnings);
}

TEST(Stages, ADetectorThatMultipliesTheNoiseByOverTwentyIsNamed) {
  ReconstructOptions options;
  for (const auto& [gain, warns] : {std::pair(19.0, false), {21.0, true}}) {
    options.flips = {(1 - 1 / gain) / 2, (1 - 1 / gain) / 2};
    EXPECT_EQ(
        codes_for(oracle::ideal(qubit(0, 0, 0), kXyzAxes, 1e6), options) == std::vector<std::string>{"ILL_CONDITIONED"},
        warns);
  }
}

TEST(Stages, TheLogLikelihoodIsThatOfTheCountsInAPhysicalState) {
  const Matrix counts{{60, 30, 80}, {40, 70, 20}};
  ReconstructOptions options;
  for (const Method method : {Method::kLinear, Method::kMaximumLikelihood}) {
    options.method = method;
    EXPECT_NEAR(reconstruct(oracle::counted(counts, kXyzAxes), options).fit.log_likelihood.value(),
                (counts.array() * (counts.array() / 100).log()).sum(), 1e-3);
    EXPECT_FALSE(reconstruct(oracle::populations(counts, kXyzAxes), options).fit.log_likelihood);
  }
  EXPECT_FALSE(reconstruct(oracle::xyz_counts({95, 5, 95, 5, 95, 5})).fit.log_likelihood);
}

TEST(Stages, AnEarlierEstimateIsAStartOnlyWhereTheDataFixTheState) {
  ReconstructOptions options;
  options.method = Method::kMaximumLikelihood;
  const Blocks earlier = {qubit(0.5, 0, 0.4)};
  const Operator found =
      reconstruct(oracle::ideal(qubit(0, 0, 0.4), {{0, 0}}, 100), options, {.estimate = &earlier}).rho;
  EXPECT_LT(distance(found, qubit(0, 0, 0.4)), 1e-3);
}

TEST(Stages, OnlyAFitThatNeedsNoLaterShotsStartsEarly) {
  ReconstructOptions options;
  EXPECT_TRUE(running_sums(options, spin_of(2)));
  options.calibrate_detuning = true;
  EXPECT_FALSE(running_sums(options, spin_of(2)));
  EXPECT_FALSE(running_sums({.method = Method::kMoments}, spin_of(2)));
  EXPECT_FALSE(running_sums({.detection_noise = 0.1}, spin_of(2)));
}

// Two particles, for which ⟨J²⟩ is twice the weight of spin 1.
TEST(Analyse, ParticlesHaveARhoOnlyIfItsWeightIsThreeErrorsAboveZero) {
  const Directions axes = oracle::random_axes(10, 1);
  Matrix values = Vector{{0.01, 0.98, 0.01}}.replicate(1, 10);
  const auto result_for = [&](double shots) {
    return reconstruct(oracle::with_shots(values, axes, {shots}), {.particles = true});
  };
  const double of_one_shot = 1e3 * result_for(1e6).quantity("symmetric_weight")->interval.value().standard_error;
  EXPECT_LT(distance(result_for(std::round(std::pow(3.1 * of_one_shot / 0.03, 2))).rho, mixed_state(spin_of(2))), 1e-9);
  EXPECT_EQ(result_for(std::round(std::pow(2.9 * of_one_shot / 0.03, 2))).rho.size(), 0);
}

TEST(Analyse, AProjectionThatMovesWhatIsFixedByOverTwoErrorsIsNamed) {
  const Directions axes = {{0, 0}, {kPi / 2, 0}};
  // The projection moves the state by 0.2/√2. The trace and two components have the square error 5/4n.
  for (const auto& [errors, warns] : {std::pair(1.9, false), {2.1, true}}) {
    const Measurements data = oracle::ideal(qubit(0.72, 0, 0.96), axes, std::round(errors * errors * 1.25 / 0.02));
    EXPECT_EQ(std::ranges::count(codes_for(data, {.method = Method::kProjected}), "PROJECTION_BIAS"), warns ? 1 : 0);
    EXPECT_THAT(codes_for(data, {}), Not(Contains("PROJECTION_BIAS")));
  }
}

TEST(Analyse, AdaptingIsSuggestedNearTheTargetWithSpareAxes) {
  const auto notes_for = [](double length, int axes, ErrorBars error_bars = ErrorBars::kLinear) {
    const Measurements data = oracle::ideal(qubit(0, 0, length), oracle::random_axes(axes, 1), 1e6);
    return reconstruct(data, {.target = qubit(0, 0, 1), .error_bars = error_bars}).notes.size();
  };
  EXPECT_EQ(notes_for(0.82, 9), 1);
  EXPECT_EQ(notes_for(0.78, 9), 0);
  EXPECT_EQ(notes_for(0.82, 8), 0);
  EXPECT_EQ(notes_for(0.82, 9, ErrorBars::kAdapted), 0);
}

TEST(Stages, TheDefaultAnalysisOfSingleShotsNeedsNoTableOfThem) {
  // The moments are kept at this size, and the mixed state is physical, so that its Fisher information takes folds.
  const Directions axes = oracle::random_axes(20'000, 1);
  const Measurements listed = oracle::counted(oracle::drawn(Matrix::Ones(5, 20'000), 1, 1), axes);
  const Reconstruction result = reconstruct(listed);
  EXPECT_FALSE(table_of(listed).has_all());
  ASSERT_TRUE(result.quantity("fisher_information")->interval);

  ASSERT_EQ(listed.frequencies().size(), 100'000);
  const Reconstruction of_table = reconstruct(listed);
  for (const Quantity& quantity : result.quantities) {
    const std::optional<Interval>& other = of_table.quantity(quantity.name)->interval;
    if (quantity.interval) {
      EXPECT_THAT(quantity.interval->low, close_to(other.value().low)) << quantity.name;
    }
  }
}

}  // namespace
}  // namespace spintomo::detail
