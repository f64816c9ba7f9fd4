#include "statistics/repeats.h"

#include "spintomo/reconstruct.h"
#include "spintomo/spin/states.h"
#include "support/ensembles.h"

namespace spintomo::detail {
namespace {

void add_repeat(std::int64_t repeat, const Matrix& values, const Directions& axes, double shots, Measurements& data) {
  data.set_repeat(repeat);
  for (Index k = 0; k < values.cols(); ++k)
    data.add(axes[k], {values.col(k).data(), static_cast<std::size_t>(values.rows())}, std::nullopt, {shots});
}

// The exact probabilities of one state in each repeat.
Measurements repeats_of(const std::vector<Operator>& states, const Directions& axes, double shots = 1e9) {
  Measurements data(Spin::from_dimension(states[0].rows()), ValueKind::kProbabilities);
  for (std::int64_t r = 0; r < std::ssize(states); ++r)
    add_repeat(r, oracle::tomogram(states[r], axes), axes, shots, data);
  return data;
}

double variance_of_mean(const Vector& values) {
  const auto count = static_cast<double>(values.size());
  return (values.array() - values.mean()).square().sum() / (count - 1) / count;
}

std::vector<Operator> fading_qubits() {
  return {qubit(0, 0, 0.2), qubit(0, 0, 0.4), qubit(0, 0, 0.5), qubit(0, 0, 0.9)};
}

std::vector<Operator> random_states(int two_j, int count) {
  std::vector<Operator> states;
  states.reserve(count);
  for (int r = 0; r < count; ++r) states.push_back(oracle::noisy(random_state(spin_of(two_j), r + 1), 0.3));
  return states;
}

const FaultTest* test_named(const Reconstruction& result, std::string_view name) {
  const auto found = std::ranges::find(result.fit.tests, name, &FaultTest::name);
  return found == result.fit.tests.end() ? nullptr : &*found;
}

TEST(Repeats, LikeRepeatsGiveTheMeanOfTheirOwnValuesAndItsStandardError) {
  const std::vector<Operator> states = random_states(3, 5);
  const Measurements data = repeats_of(states, oracle::random_axes(12, 3));
  const Operator jx = oracle::along(spin_of(3), {kPi / 2, 0});
  const Vector own = Vector::NullaryExpr(5, [&](Index r) { return oracle::trace_of_product(states[r], jx); });
  for (const Method method : {Method::kLinear, Method::kProjected, Method::kMaximumLikelihood, Method::kMoments}) {
    const Reconstruction result = reconstruct(data, {.method = method});
    const Quantity& found = *result.quantity("jx");
    EXPECT_EQ(result.repeat_count, 5);
    EXPECT_THAT(found.unbiased.value(), close_to(own.mean()));
    EXPECT_THAT(found.interval.value().standard_error, close_to(std::sqrt(variance_of_mean(own))));
    EXPECT_THAT(codes(result.warnings), Not(Contains("POOR_FIT")));
  }
}

TEST(Repeats, AFadingContrastGetsStudentsIntervalAndItsRatioToTheShotNoise) {
  const double error = std::sqrt(variance_of_mean(Vector{{0.1, 0.2, 0.25, 0.45}}));
  const Interval found = reconstruct(repeats_of(fading_qubits(), kXyzAxes, 1e4), {}).quantity("jz")->interval.value();
  EXPECT_THAT(std::optional(found), is_interval(error, 0.25 - kStudentOfFour * error, 0.25 + kStudentOfFour * error));
  EXPECT_THAT(found.scatter_ratio, close_to(error / std::sqrt((0.25 - 0.25 * 0.25) / 4e4), 1e-3));
}

TEST(Repeats, ThatAgreeKeepTheShotNoise) {
  const Operator rho = qubit(0.3, 0, 0.6);
  const Interval found = reconstruct(repeats_of({rho, rho, rho}, kXyzAxes, 1000), {}).quantity("jz")->interval.value();
  EXPECT_THAT(found.standard_error, close_to(0.4 / std::sqrt(3000)));
  EXPECT_LT(found.scatter_ratio, 1e-6);
}

TEST(Repeats, NeedNoShotsAndMayComeInAnyOrder) {
  const std::vector<Operator> states = fading_qubits();
  Measurements data(spin_of(1), ValueKind::kPopulations);
  for (const Direction axis : kXyzAxes) {
    for (int r = 3; r >= 0; --r) {
      const Vector values = oracle::tomogram(states[r], {axis});
      data.set_repeat(-7 * r);
      data.add(axis, std::array{values[0], values[1]});
    }
  }
  for (const Method method : {Method::kLinear, Method::kMoments}) {
    EXPECT_THAT(reconstruct(data, {.method = method}).quantity("jz")->interval.value().standard_error,
                close_to(std::sqrt(variance_of_mean(Vector{{0.1, 0.2, 0.25, 0.45}}))));
  }
}

TEST(Repeats, EachOnItsOwnAxesGiveAVarianceWithLittleBias) {
  // The variance is a quadratic form of the noise, so its mean is the sum over each axis's noise alone.
  const Directions axes = oracle::random_axes(12, 4);
  const auto fitted = [&](Index noisy_axis) {
    Measurements data(spin_of(1), ValueKind::kPopulations);
    for (Index k = 0; k < 12; ++k) {
      const double noise = k == noisy_axis ? 1e-3 : 0;
      data.set_repeat(k / 3);
      data.add(axes[k], std::array{0.5 + noise, 0.5 - noise});
    }
    const Reconstruction result = reconstruct(data, {.method = Method::kLinear});
    EXPECT_THAT(codes(result.warnings), Not(Contains("UNREPEATED")));
    return *result.quantity("jz");
  };
  double truth = 0;
  double claimed = 0;
  for (Index k = 0; k < 12; ++k) {
    truth += std::pow(fitted(k).value, 2);
    const Interval interval = fitted(k).interval.value();
    claimed += std::pow(interval.standard_error * std::min(interval.scatter_ratio, 1.0), 2);
  }
  EXPECT_THAT(claimed, close_to(truth, 0.25));
}

TEST(Repeats, ThePurityIsTheMeanOverPairsOfDifferentRepeats) {
  const std::vector<Operator> states = random_states(2, 6);
  double sum = 0;
  for (int r = 0; r < 6; ++r) {
    for (int s = 0; s < r; ++s) sum += oracle::trace_of_product(states[r], states[s]);
  }
  const Quantity purity = *reconstruct(repeats_of(states, oracle::random_axes(9, 1)), {}).quantity("purity");
  EXPECT_THAT(purity.unbiased.value(), close_to(sum / 15));
  EXPECT_GT(purity.interval.value().high, purity.value);
}

TEST(Repeats, AWanderingPhaseShiftsAFidelityByHalfItsVarianceTimesTheCurvature) {
  const Vector phases{{-0.03, -0.01, 0.01, 0.03}};
  std::vector<Operator> states;
  for (const double phase : phases) states.push_back(qubit(std::cos(phase), std::sin(phase), 0));
  const Measurements rows = repeats_of(states, kXyzAxes);
  // ⟨Jx⟩ = ½ cos φ, and the phases have four times the variance of their mean.
  const double shift = -0.25 * 4 * variance_of_mean(phases);
  const double half = kStudentOfFour * std::sqrt(variance_of_mean(phases.array().cos() / 2));
  for (const Method method : {Method::kLinear, Method::kMoments}) {
    const Quantity jx = *reconstruct(rows, {.method = method}).quantity("jx");
    EXPECT_THAT(jx.unbiased.value() - jx.interval.value().low,
                close_to(std::hypot(half, shift * (3 / 0.351846 - 1)), 0.01));
  }
}

TEST(Repeats, OneIsRefused) {
  const Measurements data = repeats_of({qubit(0, 0, 1)}, kXyzAxes);
  for (const Method method : {Method::kLinear, Method::kMoments})
    EXPECT_THAT(complaint([&] { reconstruct(data, {.method = method}); }), HasSubstr("repeat"));
  Measurements late = oracle::ideal(qubit(0, 0, 1), kXyzAxes, 10);
  EXPECT_THROW(late.set_repeat(1), InvalidInput);
}

TEST(Repeats, WhatOneAloneMeasuresGetsNoErrorBarAndAWarning) {
  Measurements data = repeats_of(fading_qubits(), {{0, 0}, {kPi / 2, 0}}, 1000);
  add_repeat(0, oracle::tomogram(qubit(0, 0, 0.2), {{kPi / 2, kPi / 2}}), {{kPi / 2, kPi / 2}}, 1000, data);
  for (const Method method : {Method::kLinear, Method::kMoments}) {
    const Reconstruction result = reconstruct(data, {.method = method});
    EXPECT_TRUE(result.quantity("jz")->interval);
    EXPECT_FALSE(result.quantity("jy")->interval);
    EXPECT_THAT(codes(result.warnings), Contains("UNREPEATED"));
  }
}

TEST(Repeats, TheFitTestStillSeesAFaultThatAllShare) {
  const Directions axes = oracle::random_axes(14, 2);
  Directions real = axes;
  real[3].theta += 0.4;
  Measurements data(spin_of(2), ValueKind::kProbabilities);
  const std::vector<Operator> states = random_states(2, 2);
  for (int r = 0; r < 8; ++r) {
    const Operator rho = states[0] + 0.02 * r * (states[1] - states[0]);
    add_repeat(r, oracle::drawn(oracle::tomogram(rho, real), 5000, r + 1) / 5000, axes, 5000, data);
  }
  for (const Method method : {Method::kLinear, Method::kMoments}) {
    const Reconstruction result = reconstruct(data, {.method = method});
    EXPECT_LT(result.fit.p_value.value(), 1e-4);
    EXPECT_THAT(result.warnings, Contains(testing::Field(&Warning::message, HasSubstr("no fault that all repeats"))));
  }
}

TEST(Repeats, TheFitTestForgivesAMisfitThatDiffersInEach) {
  const Directions axes = oracle::random_axes(14, 2);
  const Operator rho = random_states(2, 1)[0];
  std::mt19937_64 engine(2);
  std::normal_distribution<double> wobble(0, 0.1);
  Measurements data(spin_of(2), ValueKind::kProbabilities);
  for (int r = 0; r < 8; ++r) {
    Directions real = axes;
    for (Direction& axis : real) axis.phi += wobble(engine);
    add_repeat(r, oracle::tomogram(rho, real), axes, 1e6, data);
  }
  for (const Method method : {Method::kLinear, Method::kMoments})
    EXPECT_GT(reconstruct(data, {.method = method}).fit.p_value.value(), 0.01);
}

TEST(Repeats, WithoutTheirNumbersRowsThatDisagreePointToTheOption) {
  Matrix counts(2, 6);
  counts << 500, 500, 600, 500, 500, 700, 500, 500, 400, 500, 500, 300;
  for (const Method method : {Method::kLinear, Method::kMoments}) {
    const Reconstruction result =
        reconstruct(oracle::counted(counts, oracle::repeated(kXyzAxes, 2)), {.method = method});
    EXPECT_THAT(result.warnings, Contains(testing::Field(&Warning::message, HasSubstr("give `repeats`"))));
    // Pearson's statistic of the table along z is 21.98, and three tables have three degrees of freedom.
    ASSERT_NE(test_named(result, "repeat_scatter"), nullptr);
    EXPECT_THAT(test_named(result, "repeat_scatter")->size, close_to(21.98 / 3 - 1, 0.1));
  }
}

TEST(Repeats, FoldsTakeWholeRepeats) {
  const std::vector<Operator> states = random_states(1, 2 * Folds::kCount);
  const Measurements rows = repeats_of(states, kXyzAxes);
  std::vector<Index> axis_of_row;
  Operator mean = Operator::Zero(2, 2);
  for (const Operator& state : states) {
    axis_of_row.insert(axis_of_row.end(), {0, 1, 2});
    mean += state / static_cast<double>(states.size());
  }
  const std::vector<RepeatedAxes> axes = axes_by_repeat(rows, rows.repeats(), axis_of_row);
  Sampled sampled(oracle::ideal(mean, kXyzAxes, 1e9));
  const Repeats repeats(sampled.sample, axes);
  sampled.sample.repeats = &repeats;
  const Folds folds(sampled.sample);
  for (int f = 0; f < Folds::kCount; ++f) {
    const Operator own = (states[f] + states[f + Folds::kCount]) / static_cast<double>(states.size());
    EXPECT_LT(real_distance(folds.frequencies(f), oracle::tomogram(own, kXyzAxes)), 1e-12);
  }
}

// Two shots' worth of outcomes about each mean, so that each repeat has exactly that variance.
TEST(Repeats, TheMomentsOfAnEnsembleHoldTheScatterOfItsVariance) {
  const Vector variances{{8, 10, 13, 17}};
  Outcomes data(1000);
  for (int r = 0; r < 4; ++r) {
    data.set_repeat(r);
    for (const double sign : {-1, 1}) {
      data.add({kPi / 2, 0}, 480 + sign, 1e6);
      data.add({0, 0}, sign * std::sqrt(variances[r]), 1e6);
      data.add({kPi / 2, kPi / 2}, sign * 100, 1e6);
      data.add({kPi / 4, kPi / 2}, sign * std::sqrt((variances[r] + 1e4) / 2), 1e6);
    }
  }
  const Quantity squeezing = *reconstruct(data, {.method = Method::kMoments}).quantity("number_squeezing_db");
  const double half = kStudentOfFour * std::sqrt(variance_of_mean(variances));
  EXPECT_THAT(squeezing.value, close_to(10 * std::log10(4 * 12 / 1000.0), 1e-3));
  EXPECT_THAT(squeezing.interval.value().high, close_to(10 * std::log10(4 * (12 + half) / 1000), 0.02));
  EXPECT_GT(squeezing.interval.value().scatter_ratio, 10);
}

}  // namespace
}  // namespace spintomo::detail
