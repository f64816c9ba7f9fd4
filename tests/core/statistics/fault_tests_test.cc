#include "statistics/fault_tests.h"

#include "spintomo/spin/rotations.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

constexpr std::array kPulseErrors = {&PulseErrors::area_error, &PulseErrors::detuning};

FaultTest test_named(const Reconstruction& result, const std::string& name) {
  return *std::ranges::find(result.fit.tests, name, &FaultTest::name);
}

std::string message_of(const Reconstruction& result, const std::string& code) {
  const auto found = std::ranges::find(result.warnings, code, &Warning::code);
  return found == result.warnings.end() ? "" : found->message;
}

// The state at the time t, from −1/2 to 1/2, on each axis in turn.
Matrix changing(const std::function<Operator(double)>& state_at, const Directions& axes) {
  Matrix values(state_at(0).rows(), axes.size());
  for (Index k = 0; k < values.cols(); ++k)
    values.col(k) = oracle::tomogram(state_at(static_cast<double>(k) / (values.cols() - 1) - 0.5), {axes[k]});
  return values;
}

// A trend in the mean of rows along z, whose slope least squares finds.
Fault trend_of(const std::vector<double>& slopes) {
  const auto derivative = [slopes](const Block& block, std::span<const Matrix> /*rates*/) {
    Matrix rates = Matrix::Zero(2, std::ssize(block.members));
    for (Index k = 0; k < rates.cols(); ++k) rates(1, k) = slopes[block.members[k]] / std::sqrt(2);
    return rates;
  };
  return {"trend", derivative, INFINITY};
}

TEST(ScoreTests, AreTheZTestOfARegression) {
  const Matrix values = Matrix{{0.499, 0.5, 0.502}, {0.501, 0.5, 0.498}};
  const Sampled sampled(oracle::with_shots(values, Directions(3, {0, 0}), {1e6}));
  const auto tested = [&](const Fault& fault, std::span<const Fault> allowed = {}) {
    return test_faults(sampled.sample, {sampled.fit.coefficients}, std::array{fault}, allowed)[0];
  };
  Fault fault = trend_of({0, 2, 4});
  const double error = 1e-3 / std::sqrt(8);
  const double tail = std::erfc(0.0015 / error / std::sqrt(2)) / 2;
  EXPECT_THAT(tested(fault).size, close_to(0.0015));
  EXPECT_THAT(tested(fault).standard_error, close_to(error, 1e-4));
  EXPECT_THAT(tested(fault).p_value.value(), close_to(2 * tail, 1e-3));
  // Beside a jump in the last row, only the first two show the trend.
  EXPECT_THAT(tested(fault, std::array{trend_of({1, 1, 1}), trend_of({0, 0, 3})}).size, close_to(0.001));
  EXPECT_THAT(tested(fault, std::array{trend_of({0, 0, 3}), trend_of({1, 1, 5})}).size, close_to(0.001));
  EXPECT_FALSE(tested(trend_of({1, 1, 1})).p_value);

  fault.sides = Fault::Sides::kAboveZero;
  fault.largest_error = error / 2;
  EXPECT_THAT(tested(fault).p_value.value(), close_to(tail, 1e-3));
  fault.derivative = trend_of({0, -2, -4}).derivative;
  EXPECT_FALSE(tested(fault).p_value);
  fault.largest_error = 2 * error;
  EXPECT_THAT(1 - tested(fault).p_value.value(), close_to(tail, 1e-3));
  fault.least_size = 0.002;
  EXPECT_EQ(tested(fault).p_value, 1);
}

TEST(ScoreTests, OnVeryManyAxesTheResidualsGiveTheSameError) {
  for (const int count : {9'998, 10'000}) {
    const Sampled sampled(oracle::counted(oracle::drawn(Matrix::Ones(2, count), 4, 1), Directions(count, {0, 0})));
    std::vector<double> slopes(count, 3);
    std::fill_n(slopes.begin(), count / 2, -3);
    const FaultTest found = test_faults(sampled.sample, {sampled.fit.coefficients}, std::array{trend_of(slopes)})[0];
    EXPECT_THAT(found.standard_error, close_to(1 / (3 * std::sqrt(4 * count)), 0.02));
  }
}

TEST(ScoreTests, TheClearestFaultHasTheMostStandardErrors) {
  const Findings found{{{"weak", 0.5, 9, 0.1}, {"clear", 0.0, -4, 0.1}, {"large", 0.0, 30, 1}}, 0.0, std::nullopt};
  EXPECT_EQ(found.clearest()->name, "clear");
}

TEST(FaultTests, ACoefficientIsClearBeyondTheUniversalThreshold) {
  const double threshold = std::sqrt((2 * std::log(4) + 2) / 400);
  const Sampled sampled(oracle::ideal(qubit(1.02 * threshold, 0, 0.98 * threshold), kXyzAxes, 400));
  const Vector clear = clear_part(sampled.sample, 1, sampled.fit.noise);
  EXPECT_LT(real_distance(clear, sampled.probe_of(qubit(1.02 * threshold, 0, 0))), 1e-12);

  ReconstructOptions halved;
  halved.flips = {0.25, 0.25};
  const Sampled blurred(oracle::ideal(qubit(1.02 * threshold, 0, 0.98 * threshold), kXyzAxes, 400), halved);
  EXPECT_LT(
      real_distance(clear_part(blurred.sample, 1, blurred.fit.noise), blurred.probe_of(qubit(2.04 * threshold, 0, 0))),
      1e-12);
}

TEST(FaultTests, TheDeficitIsTheShareOfJSquaredThatIsMissing) {
  // Two particles that are in the singlet with the chance 0.1 have ⟨J²⟩ = 1.8.
  Matrix values = 0.9 * oracle::tomogram(random_state(spin_of(2), 1), kXyzAxes);
  values.row(1).array() += 0.1;
  for (const std::optional<int> max_rank : {std::optional<int>(), std::optional(1)}) {
    ReconstructOptions options;
    options.max_rank = max_rank;
    const Reconstruction result = reconstruct(oracle::with_shots(values, kXyzAxes, {1e4}), options);
    const double variance = (values.row(1).array() * (1 - values.row(1).array())).sum() / 1e4;
    EXPECT_THAT(test_named(result, "total_spin_deficit").size, close_to(0.1));
    EXPECT_THAT(test_named(result, "total_spin_deficit").standard_error, close_to(std::sqrt(variance) / 2));
    EXPECT_THAT(message_of(result, "NOT_ONE_SPIN"), HasSubstr("is 1.8 +- " + rounded(std::sqrt(variance), 2)));
  }
}

TEST(FaultTests, PulseErrorsAreFoundWithTheirSizeAndName) {
  const Directions axes = oracle::random_axes(25, 1);
  const Operator rho = random_state(spin_of(3), 1);
  for (const auto& [parameter, name, words] : {std::tuple(kPulseErrors[0], "area_error", "pulse areas of 0.002 "),
                                               {kPulseErrors[1], "detuning", "Rabi frequency, of 0.002 "}}) {
    for (const auto& [size, applied] : {std::pair(0.002, 0.0), {0.002, 0.05}, {0.0008, 0.0}}) {
      ReconstructOptions options;
      options.pulses.*parameter = applied;
      PulseErrors pulses;
      pulses.*parameter = applied + size;
      const Matrix values = oracle::tomogram(rho, oracle::really_measured(axes, pulses));
      const Reconstruction result = reconstruct(oracle::with_shots(values, axes, {1e8}), options);
      EXPECT_THAT(test_named(result, name).size, close_to(size, 0.01));
      const std::string message = message_of(result, "PULSE_ERROR");
      EXPECT_EQ(message.find(words) != std::string::npos, size > 0.001) << message;
      EXPECT_EQ(message.find("beyond what was applied") != std::string::npos, applied > 0);
    }
  }
}

TEST(FaultTests, DriftIsTheChangeFromTheFirstRowToTheLast) {
  const Spin spin = spin_of(2);
  const Operator rho = oracle::noisy(random_state(spin, 1), 0.2);
  const auto turning = [&](double time) {
    const Operator turn = oracle::exponential(kI * (0.004 * time) * spin_y(spin));
    return times(turn, times(rho, turn.adjoint()));
  };
  // Random small turns about x, y and z.
  const auto fading = [&](double time) {
    Operator change = -spin.casimir() * rho;
    for (const Operator& each : {spin_x(spin), spin_y(spin), spin_z(spin)}) change += times(each, times(rho, each));
    return Operator(rho + 0.004 * time * change);
  };
  for (const Directions& axes : {oracle::random_axes(24, 1), oracle::repeated(oracle::random_axes(6, 1), 4)}) {
    const Reconstruction turned = reconstruct(oracle::with_shots(changing(turning, axes), axes, {1e8, 2e8}));
    EXPECT_THAT(test_named(turned, "drift_y").size, close_to(-0.004, 0.01));
    EXPECT_THAT(message_of(turned, "DRIFT"), testing::ContainsRegex("turned by -0.004 .* about y"));
    const Reconstruction faded = reconstruct(oracle::with_shots(changing(fading, axes), axes, {1e8, 2e8}));
    EXPECT_THAT(test_named(faded, "contrast_loss").size, close_to(0.004, 0.01));
    EXPECT_THAT(message_of(faded, "DRIFT"), HasSubstr("lost a share of 0.004 "));
  }
}

TEST(FaultTests, RepeatsOfOneAxisShowDriftWithTheErrorOfARegression) {
  const Directions axes(5, {0, 0});
  const Reconstruction result = reconstruct(oracle::ideal(qubit(0, 0, 0.6), axes, 1e4));
  // The times are 0, ±1/4 and ±1/2.
  EXPECT_THAT(test_named(result, "contrast_loss").standard_error, close_to(0.8 / 100 / std::sqrt(0.625) / 0.6, 1e-4));
}

TEST(FaultTests, OfTwoFaultsThatMimicEachOtherOnlyTheNeededOneWarns) {
  const Directions axes = fibonacci_axes(30).directions;
  const Operator rho = pure_state(dicke_ket(spin_of(2), 1));
  const Matrix long_pulses = oracle::tomogram(rho, oracle::really_measured(axes, {0.03, 0}));
  const auto with_singlets = [](const Matrix& values) {
    Matrix mixed = 0.98 * values;
    mixed.row(1).array() += 0.02;
    return mixed;
  };
  const auto result_of = [&](const Matrix& values) { return reconstruct(oracle::with_shots(values, axes, {2e4})); };
  EXPECT_THAT(codes(result_of(long_pulses).warnings), AllOf(Contains("PULSE_ERROR"), Not(Contains("NOT_ONE_SPIN"))));
  EXPECT_THAT(codes(result_of(with_singlets(oracle::tomogram(rho, axes))).warnings),
              AllOf(Contains("NOT_ONE_SPIN"), Not(Contains("PULSE_ERROR"))));
  const Reconstruction both = reconstruct(oracle::with_shots(with_singlets(long_pulses), axes, {1e8}));
  EXPECT_THAT(message_of(both, "PULSE_ERROR"), HasSubstr("can mimic each other"));
  EXPECT_THAT(message_of(both, "DRIFT"), HasSubstr("mend that first"));
}

}  // namespace
}  // namespace spintomo::detail
