// Counts that are fitted densely: any unitaries, and detectors with any number of outcomes.

#include "support/effects.h"

namespace spintomo {
namespace {

Settings as_matrices(Spin spin, const Directions& axes) {
  Settings settings;
  for (const Operator& unitary : oracle::unitaries_of(spin, axes))
    settings.push_back(Setting::of_matrix(std::to_string(settings.size()), unitary));
  return settings;
}

void expect_the_same(const Estimate& dense, const Estimate& by_rank, double tolerance) {
  ASSERT_EQ(dense.determined, by_rank.determined);
  EXPECT_NEAR(dense.value, by_rank.value, tolerance);
  ASSERT_EQ(dense.interval.has_value(), by_rank.interval.has_value());
  if (!dense.interval) return;
  // The search for a witness stops within a share of its noise.
  if (dense.interval->from_positivity) tolerance = 1e-3;
  EXPECT_NEAR(dense.unbiased.value_or(0), by_rank.unbiased.value_or(0), tolerance);
  EXPECT_NEAR(dense.interval->standard_error, by_rank.interval->standard_error, tolerance);
  EXPECT_NEAR(dense.interval->low, by_rank.interval->low, 2 * tolerance);
  EXPECT_NEAR(dense.interval->high, by_rank.interval->high, 2 * tolerance);
}

struct Rotations {
  int axes;
  int shots;
  ReconstructOptions options = {};
  int repeats = 0;
};

class DenseBesideByRank : public testing::TestWithParam<Rotations> {};

TEST_P(DenseBesideByRank, GivesTheSameEstimatesAndErrorBars) {
  const Spin spin = spin_of(3);
  auto [count, shots, options, repeats] = GetParam();
  options.target = random_state(spin, 1);
  options.elements = true;
  const Directions axes = oracle::random_axes(count, 2);
  std::vector<Reconstruction> results;
  for (const Settings& settings : {as_matrices(spin, axes), Settings(axes)}) {
    Measurements data(spin, ValueKind::kCounts);
    for (int repeat = 0; repeat < std::max(repeats, 1); ++repeat) {
      if (repeats > 0) data.set_repeat(repeat);
      const Operator rho = oracle::noisy(*options.target, 0.2 + 0.1 * repeat);
      data = oracle::filled(data, settings, oracle::drawn(oracle::tomogram(rho, axes), shots, repeat));
    }
    results.push_back(reconstruct(data, options));
  }
  const Reconstruction& dense = results[0];
  const Reconstruction& by_rank = results[1];
  EXPECT_LT(distance(dense.rho, by_rank.rho), 1e-9);
  EXPECT_EQ(dense.determined_parameters, by_rank.determined_parameters);
  // The two approximate the spread of the misfit in different ways.
  EXPECT_NEAR(dense.fit.p_value.value_or(-1), by_rank.fit.p_value.value_or(-1), count < 7 ? 0.1 : 0.02);
  for (std::size_t k = 0; k < dense.elements.size(); ++k) {
    expect_the_same(dense.elements[k].re, by_rank.elements[k].re, 1e-8);
    expect_the_same(dense.elements[k].im, by_rank.elements[k].im, 1e-8);
  }
  for (const Quantity& quantity : by_rank.quantities) {
    SCOPED_TRACE(quantity.name);
    ASSERT_NE(dense.quantity(quantity.name), nullptr);
    // A dense fit keeps the moments above `max_rank`, and its witnesses use them.
    if (options.max_rank && (quantity.name.ends_with("fidelity") || quantity.name == "entanglement_depth")) continue;
    expect_the_same(*dense.quantity(quantity.name), quantity, quantity.name == "purity" ? 1e-5 : 1e-7);
  }
}

INSTANTIATE_TEST_SUITE_P(Data, DenseBesideByRank,
                         testing::Values(Rotations{20, 300}, Rotations{5, 300}, Rotations{300, 1},
                                         Rotations{20, 300, {}, 5}, Rotations{20, 300, {.method = Method::kProjected}},
                                         Rotations{20, 300, {.max_rank = 2}},
                                         Rotations{20, 300, {.flips = {0.02, 0.05}}},
                                         Rotations{20, 300, {.error_bars = ErrorBars::kAdapted}}));

TEST(TwoLevelPulses, AreCompleteAndTheLikeliestStateHasTheGapThatItStates) {
  for (const auto& [two_j, neighbours, flip] : {std::tuple(2, true, 0.0), {5, false, 0.0}, {5, true, 0.02}}) {
    const Spin spin = spin_of(two_j);
    const Index d = spin.dimension();
    const Settings settings = oracle::pulses_of(spin, two_level_pulses(spin, neighbours));
    const Matrix readout = (1 - flip * d) * Matrix::Identity(d, d).array() + flip;
    const oracle::Effects effects = oracle::effects_of(oracle::unitaries_of(spin, settings), readout);
    const Operator rho = random_state(spin, 4);
    const Matrix chances = oracle::readings(rho, effects, d);
    ReconstructOptions options{.readout = flip > 0 ? std::optional(Readout(spin, readout)) : std::nullopt};
    EXPECT_LT(
        distance(reconstruct(oracle::filled({spin, ValueKind::kProbabilities}, settings, chances), options).rho, rho),
        1e-12);

    const Matrix counts = oracle::drawn(chances, 200, 1);
    options.method = Method::kMaximumLikelihood;
    const Reconstruction found = reconstruct(oracle::filled({spin, ValueKind::kCounts}, settings, counts), options);
    EXPECT_TRUE(found.fit.convergence->converged);
    EXPECT_NEAR(found.fit.convergence->optimality_gap, oracle::likelihood_gap(found.rho, effects, counts), 1e-7);
    const Matrix logarithms = oracle::readings(found.rho, effects, d).array().log();
    EXPECT_THAT(*found.fit.log_likelihood, close_to(counts.cwiseProduct(logarithms).sum()));
  }
}

TEST(TwoLevelPulses, DetermineOnlyTheCoherencesThatTheyJoin) {
  const Spin spin = spin_of(2);
  const Settings settings = oracle::pulses_of(spin, {"I", "x90(0,1)", "y90(0,1)", "y90(1,2)"});
  const Operator rho = random_state(spin, 1, 3);
  const Matrix chances =
      oracle::readings(rho, oracle::effects_of(oracle::unitaries_of(spin, settings), Matrix::Identity(3, 3)), 3);
  const Reconstruction found =
      reconstruct(oracle::filled({spin, ValueKind::kProbabilities}, settings, chances, 500), {.elements = true});
  EXPECT_EQ(found.determined_parameters, 6);
  EXPECT_TRUE(found.elements[1].im.determined && found.elements[5].re.determined);
  EXPECT_FALSE(found.elements[2].re.determined || found.elements[5].im.determined);
  EXPECT_NEAR(found.elements[5].re.value, rho(1, 2).real(), 1e-12);
  EXPECT_THAT(codes(found.warnings), Contains("INCOMPLETE"));
}

class BrightOrDark : public testing::Test {
 protected:
  Reconstruction from(const Matrix& chances, const Matrix& readout) const {
    return reconstruct(oracle::filled({spin, ValueKind::kProbabilities, names}, Settings(axes), chances, 1000),
                       {.readout = Readout(spin, readout, names), .target = target});
  }
  double fidelity(const Matrix& chances, const Matrix& readout) const {
    return from(chances, readout).quantity("fidelity")->value;
  }

  const Spin spin = spin_of(2);
  const std::vector<std::string> names = {"bright", "dark"};
  const Matrix matrix{{0.95, 0.1, 0.03}, {0.05, 0.9, 0.97}};
  const Directions axes = oracle::random_axes(14, 3);
  const Operator target = random_state(spin, 1);
  const Matrix exact = matrix.lazyProduct(oracle::tomogram(oracle::noisy(target, 0.3), axes));
};

TEST_F(BrightOrDark, HasTheErrorOfTheDeltaMethod) {
  const Reconstruction found = from(exact, matrix);
  EXPECT_LT(distance(found.rho, oracle::noisy(target, 0.3)), 1e-12);
  const Matrix influence =
      oracle::influence_of([&](const Matrix& chances) { return fidelity(chances, matrix); }, exact);
  const double variance = oracle::covariance_of(influence, influence, exact, std::vector(14, 1000.0));
  EXPECT_THAT(found.quantity("fidelity")->interval->standard_error, close_to(std::sqrt(variance), 1e-4));
}

TEST_F(BrightOrDark, AddsTheNoiseOfCalibrationCounts) {
  const Matrix influence =
      oracle::influence_of([&](const Matrix& readout) { return fidelity(exact, readout); }, matrix);
  const double added = oracle::covariance_of(influence, influence, matrix, std::vector(3, 1e4));
  const auto variance = [&](const Matrix& readout) {
    return std::pow(from(exact, readout).quantity("fidelity")->interval->standard_error, 2);
  };
  EXPECT_THAT(variance((1e4 * matrix).array().round()) - variance(matrix), close_to(added, 0.02));
}

TEST_F(BrightOrDark, FailsTheFitTestIfOneAxisIsOff) {
  Matrix off = exact;
  EXPECT_THAT(codes(from(off, matrix).warnings), Not(Contains("POOR_FIT")));
  off.col(0) = Vector{{0.99, 0.01}};
  EXPECT_THAT(codes(from(off, matrix).warnings), Contains("POOR_FIT"));
}

TEST(AMixWithoutMeaning, IsRefusedWithItsReason) {
  const Spin spin = spin_of(2);
  const auto refusal = [&](const Setting& setting, const ReconstructOptions& options) {
    Measurements data(spin, ValueKind::kCounts);
    data.add(setting, std::vector{5.0, 3.0, 1.0});
    return complaint([&] { reconstruct(data, options); });
  };
  const Setting matrix = Setting::of_matrix("gate", oracle::identity(spin));
  EXPECT_THAT(refusal(matrix, {.calibrate_area = true}), AllOf(HasSubstr("gate"), HasSubstr("`calibrate`")));
  EXPECT_THAT(refusal(matrix, {.particles = true}), HasSubstr("smaller total spins"));
  EXPECT_THAT(refusal(matrix, {.method = Method::kMoments}), HasSubstr("no component of J"));
  EXPECT_THAT(refusal(Setting::of_pulses(spin, "x90 y90"), {.pulses = {0.1, 0}}), HasSubstr("`area_error`"));
  EXPECT_THAT(refusal(Setting::of_name("other"), {.settings = {matrix}}), HasSubstr("other"));
  EXPECT_THAT(refusal(matrix, {.response = Response::parity(spin)}), HasSubstr("no signal"));
}

}  // namespace
}  // namespace spintomo
