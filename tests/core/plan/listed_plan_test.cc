#include "spintomo/plan.h"
#include "support/effects.h"

namespace spintomo {
namespace {

class ListedPlan : public testing::Test {
 protected:
  const Spin spin = spin_of(2);
  const Settings settings = oracle::pulses_of(spin, two_level_pulses(spin));
  const Operator cat = named_state(spin, "cat");
};

TEST_F(ListedPlan, ForecastsTheMeanSquareErrorOfTheLinearEstimate) {
  const Matrix mixed = Matrix::Constant(3, 7, 1.0 / 3);
  const auto estimate = [&](const Matrix& chances) {
    return reconstruct(oracle::filled({spin, ValueKind::kProbabilities}, settings, chances), {.rho_only = true}).rho;
  };
  double square = 0;
  for (Index element = 0; element < 9; ++element) {
    for (const Complex part : {Complex(1), kI}) {
      const Matrix influence = oracle::influence_of(
          [&](const Matrix& chances) { return (part * estimate(chances)(element)).real(); }, mixed);
      square += oracle::covariance_of(influence, influence, mixed, std::vector(7, 400.0));
    }
  }
  const SettingsPlan plan = plan_settings(spin, std::nullopt, {settings}, {.shots = 400});
  EXPECT_EQ(plan.forecast.determined_parameters, 9);
  EXPECT_THAT(plan.forecast.error, close_to(std::sqrt(square), 1e-5));
}

TEST_F(ListedPlan, SharesTheShotsForAnErrorThatAdaptedScoresThenHave) {
  PlanOptions options{.quantity = "fidelity", .shots = 1e4, .noise = 0.1};
  const SettingsPlan plan = plan_settings(spin, cat, {settings}, options);
  options.even_shots = true;
  EXPECT_LT(*plan.expected_error, 0.8 * *plan_settings(spin, cat, {settings}, options).expected_error);
  EXPECT_EQ(std::reduce(plan.list.shots.begin(), plan.list.shots.end()), 7e4);

  const Matrix chances = oracle::readings(
      oracle::noisy(cat, 0.1), oracle::effects_of(oracle::unitaries_of(spin, settings), Matrix::Identity(3, 3)), 3);
  Measurements data(spin, ValueKind::kCounts);
  for (Index k = 0; k < 7; ++k) {
    const Matrix counts = oracle::drawn(chances.col(k), static_cast<int>(plan.list.shots[k]), k);
    data.add(settings[k], {counts.data(), 3});
  }
  const Reconstruction found = reconstruct(data, {.target = cat, .error_bars = ErrorBars::kAdapted});
  EXPECT_THAT(found.quantity("fidelity")->interval->standard_error, close_to(*plan.expected_error, 0.05));
}

TEST_F(ListedPlan, ReachesAWantedErrorWithHardlyAShotToSpare) {
  for (const double error : {0.01, 0.001}) {
    const SettingsPlan plan = plan_settings(spin, cat, {settings}, {.quantity = "fidelity", .error = error});
    EXPECT_THAT(*plan.expected_error, AllOf(testing::Le(error), testing::Gt(0.95 * error)));
  }
}

TEST_F(ListedPlan, OfAParityHasTheBinomialErrorAndTheAddedNoise) {
  const Spin half = spin_of(1);
  const PlanOptions options{.analysis = {.response = Response::parity(half)},
                            .quantity = "jx",
                            .shots = 100,
                            .signal_noise = 2,
                            .even_shots = true};
  const SettingsPlan plan = plan_settings(half, named_state(half, "dicke:1/2"), {Settings(kXyzAxes)}, options);
  EXPECT_THAT(*plan.expected_error, close_to(std::sqrt((1 + 4) / 100.0) / 2));
}

TEST_F(ListedPlan, IsRefusedIfItsSettingsCannotFixTheQuantity) {
  const Settings few = oracle::pulses_of(spin, {"I", "x90(0,1)"});
  EXPECT_THAT(complaint([&] { plan_settings(spin, cat, {few}, {.quantity = "coherence"}); }),
              HasSubstr("cannot fix the coherence"));
}

}  // namespace
}  // namespace spintomo
