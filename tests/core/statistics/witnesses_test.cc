#include "statistics/witnesses.h"

#include "spintomo/estimate/signals.h"
#include "spintomo/progress_scope.h"
#include "spintomo/spin/states.h"
#include "statistics/witness_folds.h"
#include "support/effects.h"

namespace spintomo::detail {
namespace {

const Directions kPoleAndX = {{0, 0}, {kPi / 2, 0}};

// From z and x, no state that fits has another fidelity than its 0.9.
Operator cat_with_flipped_phase(Spin spin) {
  return 0.9 * pure_state(cat_ket(spin)) + 0.1 * pure_state(cat_ket(spin, kPi));
}

Quantity witnessed_fidelity(const Measurements& data, ReconstructOptions options = {}) {
  if (!options.target) options.target = pure_state(cat_ket(data.spin()));
  options.quantities = {"fidelity"};
  options.witnesses = true;
  return reconstruct(data, options).quantities.at(0);
}

// As a referee would, from dense operators.
void expect_a_valid_witness(const Witness& witness, const oracle::Effects& effects, const oracle::Effects& levels,
                            const Matrix& counts) {
  double estimate = 0;
  Matrix dealt = Matrix::Zero(counts.rows(), counts.cols());
  for (const WitnessFold& fold : witness.folds) {
    const Operator measured = oracle::weighted_sum(effects, fold.scores);
    EXPECT_LT(distance(measured, oracle::weighted_sum(levels, fold.level_scores)), 1e-10);
    const Vector left = oracle::eigenvalues(fold.observable.at(0) - measured).array() - fold.offset;
    EXPECT_THAT(witness.is_upper ? -left.maxCoeff() : left.minCoeff(), AllOf(testing::Ge(0), testing::Lt(1e-9)));
    estimate += fold.share * (fold.scores.cwiseProduct(fold.frequencies).sum() + fold.offset);
    dealt += fold.frequencies * fold.shots.asDiagonal();
  }
  EXPECT_NEAR(witness.estimate, estimate, 1e-12);
  EXPECT_LT(real_distance(dealt, counts), 1e-6);
  EXPECT_GT((witness.is_upper ? 1 : -1) * (witness.bound - estimate), 1.5 * witness.standard_error);
}

TEST(Witnesses, EachObeysItsOperatorInequalityWithAnyDetectorAndPulses) {
  const Spin spin = spin_of(2);
  const Operator rho = oracle::noisy(random_state(spin, 4), 0.05);
  const Matrix rows{{0.95, 0.1, 0.05}, {0.05, 0.9, 0.95}};
  for (const Settings& settings :
       {Settings(oracle::random_axes(3, 2)), oracle::pulses_of(spin, {"I", "x90(0,1)", "y90(1,2) x90(0,1)"})}) {
    for (const bool is_coarse : {false, true}) {
      ReconstructOptions options{.target = random_state(spin, 4)};
      Measurements empty(spin, ValueKind::kCounts);
      if (is_coarse) {
        options.readout = Readout(spin, rows, {"bright", "dark"});
        empty = Measurements(spin, ValueKind::kCounts, {"bright", "dark"});
      }
      const std::vector<Operator> unitaries = oracle::unitaries_of(spin, settings);
      const oracle::Effects levels = oracle::effects_of(unitaries, Matrix::Identity(3, 3));
      const oracle::Effects effects = is_coarse ? oracle::effects_of(unitaries, rows) : levels;
      const Matrix counts = oracle::drawn(oracle::readings(rho, effects, empty.outcome_count()), 3000, 1);
      const Quantity fidelity = witnessed_fidelity(oracle::filled(empty, settings, counts), options);
      ASSERT_EQ(fidelity.witnesses.size(), 2);
      for (const Witness& witness : fidelity.witnesses) expect_a_valid_witness(witness, effects, levels, counts);
      EXPECT_FALSE(fidelity.determined);
      EXPECT_THAT(oracle::trace_of_product(rho, *options.target),
                  AllOf(testing::Gt(fidelity.interval.value().low), testing::Lt(fidelity.interval.value().high)));
    }
  }
}

double error_of_fixed_scores(const Witness& witness, const Matrix& chances) {
  double variance = 0;
  for (const WitnessFold& fold : witness.folds) {
    const Matrix influence = fold.share * (fold.scores.rowwise() - fold.scores.cwiseProduct(chances).colwise().sum());
    variance += oracle::covariance_of(influence, influence, chances, {fold.shots.begin(), fold.shots.end()});
  }
  return std::sqrt(variance);
}

TEST(Witnesses, TheStandardErrorIsThatOfTheScoresMeans) {
  const Matrix chances = oracle::tomogram(oracle::noisy(cat_with_flipped_phase(spin_of(3)), 0.1), kPoleAndX);
  const Quantity fidelity = witnessed_fidelity(oracle::counted(oracle::drawn(chances, 1'000'000, 2), kPoleAndX));
  for (const Witness& witness : fidelity.witnesses) {
    EXPECT_THAT(witness.standard_error, close_to(error_of_fixed_scores(witness, chances), 0.03));
    EXPECT_THAT(std::abs(witness.bound - witness.estimate), close_to(kZ * witness.standard_error, 0.03));
  }
}

TEST(Witnesses, ScoresThatFollowTheNoiseAddUpToAsMuchVarianceAgain) {
  constexpr int kTrials = 10;
  const Directions axes = oracle::random_axes(5, 1);
  const Operator target = random_state(spin_of(3), 2);
  const Matrix chances = oracle::tomogram(oracle::noisy(target, 0.3), axes);
  double ratio = 0;
  for (int seed = 0; seed < kTrials; ++seed) {
    const Measurements data = oracle::counted(oracle::drawn(chances, 200, seed), axes);
    const Witness witness = witnessed_fidelity(data, {.target = target}).witnesses.at(0);
    ratio += std::pow(witness.standard_error / error_of_fixed_scores(witness, chances), 2) / kTrials;
  }
  EXPECT_THAT(ratio, AllOf(testing::Gt(1.05), testing::Lt(2)));
}

// On an even circle, the height of Q has the variance σ²/n, and its amplitude twice that. ⟨σz⟩ is their ratio.
TEST(Witnesses, TheErrorOfAMapWithoutAScaleIncludesThatOfItsTrace) {
  constexpr int kReadings = 40;
  constexpr double kError = 0.02;
  Signals map(spin_of(1), SignalKind::kHusimi);
  for (int k = 0; k < kReadings; ++k) {
    const double angle = 2 * kPi * (k + 0.5) / kReadings;
    const Direction axis = angle < kPi ? Direction{angle, 0} : Direction{2 * kPi - angle, kPi};
    map.add(Setting(axis), {.value = 7 * (1 + 0.8 * std::cos(angle)) / 2, .error = 7 * kError});
  }
  const ReconstructOptions options{.target = qubit(0, 0.6, 0.8), .quantities = {"fidelity"}, .witnesses = true};
  const Witness witness = reconstruct(map, options).quantities.at(0).witnesses.at(0);
  const oracle::Effects levels =
      oracle::effects_of(oracle::unitaries_of(spin_of(1), map.settings()), Matrix::Identity(2, 2));
  double slope = 0;
  for (const WitnessFold& fold : witness.folds) {
    const Operator measured = oracle::weighted_sum(levels, fold.level_scores);
    slope += fold.share * (measured(0, 0) - measured(1, 1)).real() / 2;
  }
  // The least fidelity is (1 + 0.8 z − 0.6 √(1 − z²))/2.
  EXPECT_THAT(slope, close_to(0.8, 0.1));
  EXPECT_THAT(witness.standard_error, close_to(slope * 2 * kError * std::sqrt((2 + 0.8 * 0.8) / kReadings), 0.04));
}

// The least that is left of a fold's operator inequality, over these area errors.
double least_slack(const WitnessFold& fold, const Directions& aimed, double low, double high) {
  const Index levels = fold.scores.rows();
  double least = INFINITY;
  for (const double area : Vector::LinSpaced(9, low, high)) {
    const std::vector<Operator> unitaries =
        oracle::unitaries_of(spin_of(static_cast<int>(levels) - 1), oracle::really_measured(aimed, {area, 0}));
    const oracle::Effects effects = oracle::effects_of(unitaries, Matrix::Identity(levels, levels));
    const Operator left = fold.observable.at(0) - oracle::weighted_sum(effects, fold.scores);
    least = std::min(least, oracle::eigenvalues(left).minCoeff() - fold.offset);
  }
  return least;
}

TEST(Witnesses, TheOffsetJustHoldsOverTheAreaErrorsThatTheDataAllow) {
  const Operator target = random_state(spin_of(3), 2);
  const ReconstructOptions options{
      .target = target, .calibrate_area = true, .quantities = {"fidelity", "area_error"}, .witnesses = true};
  for (const bool fixes_the_area : {false, true}) {
    const Directions aimed = oracle::random_axes(fixes_the_area ? 6 : 2, 1);
    const Matrix chances = oracle::tomogram(oracle::noisy(target, 0.05), oracle::really_measured(aimed, {0.03, 0}));
    const Reconstruction result = reconstruct(oracle::with_shots(chances, aimed, {1e5}), options);
    const Quantity& area = *result.quantity("area_error");
    ASSERT_EQ(area.determined, fixes_the_area);
    const Interval range = fixes_the_area ? area.interval.value() : Interval{.low = -0.1, .high = 0.1};
    for (const WitnessFold& fold : result.quantity("fidelity")->witnesses.at(0).folds)
      EXPECT_NEAR(least_slack(fold, aimed, range.low, range.high), 0, 1e-4);
  }
}

TEST(Witnesses, BothEndsCloseInOnAFidelityThatPositivityFixes) {
  const Quantity fidelity = witnessed_fidelity(oracle::ideal(cat_with_flipped_phase(spin_of(7)), kPoleAndX, 1e12));
  const Interval interval = fidelity.interval.value();
  EXPECT_THAT(interval.low, AllOf(testing::Gt(0.897), testing::Le(0.9)));
  EXPECT_THAT(interval.high, AllOf(testing::Ge(0.9), testing::Lt(0.903)));
  EXPECT_TRUE(interval.from_positivity);
  EXPECT_EQ(interval.standard_error, 0);
}

TEST(Witnesses, VeryManyShotsDoNotStallTheSearch) {
  for (const int two_j : {3, 7, 12}) {
    for (const double shots : {1e9, 1e11, 3e11, 2e12, 1e13, 1e14}) {
      const Measurements data = oracle::ideal(cat_with_flipped_phase(spin_of(two_j)), kPoleAndX, shots);
      EXPECT_NEAR(witnessed_fidelity(data).interval.value().low, 0.9, 0.003) << two_j << ", " << shots;
    }
  }
}

TEST(Witnesses, ThePilotsFindAPureStateFarFromTheMixedOne) {
  for (const int two_j : {3, 12, 25, 50}) {
    for (const Operator& rho : {pure_state(twisted_ket(spin_of(two_j), 0.05)), random_state(spin_of(two_j), 1)}) {
      const Directions axes = oracle::random_axes(two_j + 2, 1);
      const Sampled given(oracle::counted(oracle::drawn(oracle::tomogram(rho, axes).cwiseMax(0), 4000, 1), axes));
      const Scorer scorer(given.sample);
      for (const OwnFold& fold : own_folds(given.sample, scorer.folds()))
        EXPECT_GT(oracle::trace_of_product(fold.pilot[0], rho), 0.95) << two_j;
    }
  }
}

TEST(Witnesses, NoShotChoosesTheWitnessThatScoresIt) {
  const Matrix chances = oracle::tomogram(oracle::noisy(cat_with_flipped_phase(spin_of(3)), 0.1), kPoleAndX);
  const auto folds_with = [&](std::uint64_t seed_of_the_last) {
    Measurements data(spin_of(3), ValueKind::kCounts);
    for (int repeat = 0; repeat < 4; ++repeat) {
      data.set_repeat(repeat);
      data = oracle::filled(data, Settings(kPoleAndX),
                            oracle::drawn(chances, 300, repeat < 3 ? repeat : seed_of_the_last));
    }
    return witnessed_fidelity(data).witnesses.at(0).folds;
  };
  const std::vector<WitnessFold> before = folds_with(3);
  const std::vector<WitnessFold> after = folds_with(4);
  int changed = 0;
  for (std::size_t f = 0; f < before.size(); ++f) {
    const bool has_other_data = real_distance(before[f].frequencies, after[f].frequencies) > 1e-9;
    EXPECT_EQ(real_distance(before[f].scores, after[f].scores) < 1e-7, has_other_data) << f;
    changed += has_other_data ? 1 : 0;
  }
  EXPECT_EQ(changed, 1);
}

TEST(Witnesses, EveryTableOfCountsGetsABoundAndNearlyAllHold) {
  const Directions axes = {{0, 0}};
  ReconstructOptions options{.target = qubit(0.6, 0, 0.8)};
  // This state has the least fidelity of all that fit.
  const Operator rho = qubit(-0.8, 0, 0.6);
  double held = 0;
  oracle::for_each_outcome(oracle::tomogram(rho, axes), 40, [&](const Matrix& counts, double chance) {
    const Interval interval = witnessed_fidelity(oracle::counted(counts, axes), options).interval.value();
    EXPECT_TRUE(interval.from_positivity);
    held += interval.low <= 0.5 && interval.high >= 0.5 ? chance : 0;
  });
  EXPECT_GT(held, 0.96);
}

TEST(Witnesses, PartsOfValuesWithErrorsHaveTheNoiseOfAQuarterOfTheData) {
  constexpr int kAxes = 400;
  const Directions axes = oracle::random_axes(kAxes, 1);
  const Sampled given(oracle::with_errors(Matrix::Constant(2, kAxes, 0.5), axes, Matrix::Constant(2, kAxes, 0.01)));
  const Scorer scorer(given.sample);
  Matrix sum = Matrix::Zero(2, kAxes);
  for (const OwnFold& fold : own_folds(given.sample, scorer.folds())) {
    sum += fold.share * fold.frequencies;
    // The value's own variance is 0.01²/2, and the draws add three times that.
    EXPECT_THAT((fold.frequencies.row(0).array() - 0.5).square().mean(), close_to(3 * 0.5e-4, 0.25));
  }
  EXPECT_LT((sum.array() - 0.5).abs().maxCoeff(), 1e-12);
}

TEST(Witnesses, ValuesWithoutErrorsAreExpectedToScatterAsTheirResidualsDo) {
  constexpr int kAxes = 400;
  constexpr double kError = 0.01;
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal(0, kError);
  Matrix noise(4, kAxes);
  for (double& each : noise.reshaped()) each = normal(engine);
  const Matrix values = (noise.rowwise() - noise.colwise().mean()).array() + 0.25;
  const Sampled given(oracle::populations(values, oracle::random_axes(kAxes, 1)));
  const Matrix errors = mixed_errors_of(given.sample);
  EXPECT_THAT(errors.minCoeff(), close_to(kError, 0.08));
  EXPECT_THAT(errors.maxCoeff(), close_to(kError, 0.08));
}

TEST(Witnesses, EveryFoldGetsEveryAxisOfFourPassesThatCannotBeSplit) {
  constexpr Index kAxes = 5;
  const Directions pass = oracle::random_axes(kAxes, 1);
  Directions axes;
  for (int f = 0; f < Folds::kCount; ++f) axes.insert(axes.end(), pass.begin(), pass.end());
  const Sampled given(oracle::populations(oracle::tomogram(random_state(spin_of(3), 1), axes), axes));
  const Scorer scorer(given.sample);
  for (const OwnFold& fold : own_folds(given.sample, scorer.folds())) {
    const Vector of_each_axis = fold.axis_shares.reshaped(kAxes, Folds::kCount).rowwise().sum();
    EXPECT_LT(real_distance(of_each_axis, Vector::Ones(kAxes)), 1e-12);
  }
}

TEST(Witnesses, DataThatShowNoNoiseGetNoBoundAndANote) {
  const ReconstructOptions options{.target = pure_state(cat_ket(spin_of(3)))};
  const Reconstruction result =
      reconstruct(oracle::populations(oracle::tomogram(*options.target, kPoleAndX), kPoleAndX), options);
  EXPECT_FALSE(result.quantity("fidelity")->interval);
  EXPECT_THAT(result.notes, Contains(HasSubstr("shot numbers or errors")));
}

TEST(Witnesses, TheyReportEachEndAsATask) {
  std::vector<std::string> tasks;
  double last = 0;
  const ProgressScope scope([&](std::string_view task, double share) {
    if (tasks.empty() || tasks.back() != task) {
      tasks.emplace_back(task);
    } else {
      EXPECT_GE(share, last);
    }
    last = share;
  });
  witnessed_fidelity(oracle::ideal(cat_with_flipped_phase(spin_of(3)), kPoleAndX, 1000));
  EXPECT_THAT(tasks, ElementsAre("the lower end of fidelity", "the upper end of fidelity"));
  EXPECT_EQ(last, 1);
}

}  // namespace
}  // namespace spintomo::detail
