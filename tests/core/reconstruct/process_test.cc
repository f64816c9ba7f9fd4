// Channels from preparations, beside dense definitions on the Choi matrix.

#include "estimate/dense_design.h"
#include "estimate/likelihood.h"
#include "estimate/product_design.h"
#include "spintomo/basis/polarization.h"
#include "spintomo/model/channel.h"
#include "support/channels.h"

namespace spintomo {
namespace {

struct Process {
  explicit Process(int two_j, int preparations = 0, int axes = 0)
      : spin(spin_of(two_j)),
        gate(oracle::general_gate(spin)),
        channel(oracle::gate_with_decay(gate, 0.3)),
        settings(oracle::after_each(
            oracle::random_preparations(preparations > 0 ? preparations : 2 * spin.dimension() * spin.dimension()),
            fibonacci_axes(axes > 0 ? axes : 3 * spin.dimension()).directions)),
        chances(oracle::chances_after(channel, settings)) {
    options.process = true;
    options.target = gate;
  }

  Reconstruction of_chances(const Matrix& values, double shots = 0) const {
    return reconstruct(oracle::filled(Measurements(spin, ValueKind::kProbabilities), settings, values, shots), options);
  }
  Reconstruction of_counts(const Matrix& counts) const {
    return reconstruct(oracle::filled(Measurements(spin, ValueKind::kCounts), settings, counts), options);
  }
  void expect_physical(const Operator& choi) const {
    EXPECT_GT(oracle::eigenvalues(choi).minCoeff(), -1e-12);
    EXPECT_LT(distance(oracle::input_marginal(choi, spin.dimension()), oracle::identity(spin)), 1e-12);
  }

  Spin spin;
  Operator gate;
  oracle::Kraus channel;
  Settings settings;
  Matrix chances;
  ReconstructOptions options;
};

TEST(Process, EveryMethodGivesTheChannelOfExactData) {
  for (const int two_j : {1, 2, 3}) {
    Process process(two_j);
    for (const Method method : {Method::kLinear, Method::kProjected, Method::kMaximumLikelihood}) {
      process.options.method = method;
      const Reconstruction result = process.of_chances(process.chances);
      EXPECT_LT(distance(result.choi, oracle::choi_of(process.channel)), 1e-6) << two_j << name_of(method);
      EXPECT_LE(result.fit.convergence.value_or(Convergence()).iterations, 1);
      EXPECT_EQ(result.determined_parameters, std::pow(two_j + 1, 4));
      EXPECT_THAT(codes(result.warnings), IsEmpty());
      EXPECT_THAT(result.notes, Contains(HasSubstr("count as the channel's")));
    }
  }
}

TEST(Process, TheFiguresAreThoseOfTheirDefinitions) {
  const Process process(3);
  const Reconstruction result = process.of_chances(process.chances);
  double fidelity = 0;
  for (const Operator& each : process.channel) fidelity += std::norm(times(process.gate.adjoint(), each).trace()) / 16;
  EXPECT_THAT(result.quantity("process_fidelity")->value, close_to(fidelity));
  EXPECT_THAT(result.quantity("average_fidelity")->value, close_to((4 * fidelity + 1) / 5));
  for (int rank = 1; rank <= 3; ++rank) {
    Complex sum = 0;
    for (int order = -rank; order <= rank; ++order) {
      const Operator multipole = polarization_operator(process.spin, rank, order);
      const Operator undone =
          oracle::output_of({process.gate.adjoint()}, oracle::output_of(process.channel, multipole));
      sum += times(multipole.adjoint(), undone).trace();
    }
    EXPECT_THAT(result.quantity("survival_" + std::to_string(rank))->value, close_to(sum.real() / (2 * rank + 1)));
  }
  EXPECT_EQ(result.quantities.size(), 5);
  EXPECT_LT(distance(result.target_transfer, transfer_matrix(oracle::choi_of({process.gate}))), 1e-12);
}

TEST(Process, TheStandardErrorsAreThoseOfTheDeltaMethod) {
  constexpr double kShots = 1e6;
  const Process process(1, 6, 4);
  const Reconstruction result = process.of_chances(process.chances, kShots);
  for (const char* name : {"process_fidelity", "average_fidelity", "survival_1"}) {
    const Matrix influence = oracle::influence_of(
        [&](const Matrix& frequencies) { return process.of_chances(frequencies).quantity(name)->value; },
        process.chances);
    EXPECT_THAT(result.quantity(name)->interval.value().standard_error,
                close_to(std::sqrt(oracle::covariance_of(influence, influence, process.chances, {kShots})), 1e-3));
  }
}

// For any Hermitian Λ and any channel C, Tr RC ≤ Tr Λ + d · λ_max(R − Λ ⊗ 1). With concavity that bounds every
// channel's log-likelihood.
TEST(Process, TheLikeliestChannelIsWithinItsProvenGap) {
  for (const int shots : {3, 200, 100'000}) {
    Process process(2);
    process.options.method = Method::kMaximumLikelihood;
    const Matrix counts = oracle::drawn(process.chances, shots, 1);
    const oracle::Effects effects = oracle::effects_on_choi(process.spin, process.settings);
    const auto height = [&](const Operator& choi) {
      return (counts.array() > 0).select(counts.array() * oracle::readings(choi, effects, 3).array().log(), 0).sum();
    };
    const Reconstruction result = process.of_counts(counts);
    process.expect_physical(result.choi);
    EXPECT_THAT(result.fit.log_likelihood.value(), close_to(height(result.choi), 1e-10));
    const Operator slope = oracle::weighted_sum(
        effects, (counts.array() > 0).select(counts.cwiseQuotient(oracle::readings(result.choi, effects, 3)), 0));
    const Operator marginal = oracle::input_marginal(times(slope, result.choi), 3);
    const Operator multiplier = oracle::kronecker((marginal + marginal.adjoint()) / 2, oracle::identity(process.spin));
    const double gap = result.fit.convergence.value().optimality_gap;
    EXPECT_NEAR(gap, 3 * oracle::eigenvalues(slope - multiplier).maxCoeff(), 1e-4);
    EXPECT_LE(gap, process.options.tolerance);
    process.options.tolerance = 1e-3;
    EXPECT_LE(height(process.of_counts(counts).choi), height(result.choi) + gap + 1e-6);
  }
}

TEST(Process, TheSaturatedLikelihoodIsThatOfTheFrequencies) {
  const Sampled sampled(oracle::xyz_counts({30, 10, 0, 5, 1, 1}));
  EXPECT_THAT(detail::likelihood_of(sampled.model, sampled.data, sampled.fit)->saturated(),
              close_to(30 * std::log(0.75) + 10 * std::log(0.25) + 2 * std::log(0.5)));
}

TEST(Process, TooFewIterationsGiveAPhysicalChannelAndAWarning) {
  Process process(2);
  process.options.method = Method::kMaximumLikelihood;
  process.options.max_iterations = 2;
  const Reconstruction result = process.of_counts(oracle::drawn(process.chances, 1000, 1));
  process.expect_physical(result.choi);
  EXPECT_THAT(codes(result.warnings), Contains("NOT_CONVERGED"));
}

TEST(Process, AProjectionThatSpoilsAFigureIsNamed) {
  Process process(4);
  process.options.method = Method::kProjected;
  const Reconstruction result =
      process.of_counts(oracle::drawn(oracle::chances_after({process.gate}, process.settings), 2000, 1));
  process.expect_physical(result.choi);
  EXPECT_THAT(codes(result.warnings), Contains("PROJECTION_BIAS"));
}

TEST(Process, TooFewPreparationsOrAxesLeaveTheFidelityOpen) {
  for (Process process : {Process(2, 8), Process(2, 0, 4)}) {
    for (const Method method : {Method::kLinear, Method::kMaximumLikelihood}) {
      process.options.method = method;
      const Reconstruction result = process.of_counts(oracle::drawn(process.chances, 1000, 1));
      EXPECT_THAT(codes(result.warnings), Contains("INCOMPLETE"));
      EXPECT_FALSE(result.quantity("process_fidelity")->determined);
      EXPECT_FALSE(result.quantity("process_fidelity")->interval);
    }
  }
}

TEST(Process, ThreeAxesFixTheSurvivalOfRankOneAlone) {
  Process process(2, 0, 3);
  process.options.target.reset();
  const Reconstruction result = process.of_chances(process.chances);
  EXPECT_EQ(result.determined_parameters, 9 * 7);
  EXPECT_TRUE(result.quantity("survival_1")->determined);
  EXPECT_FALSE(result.quantity("survival_2")->determined);
}

TEST(Process, TheFitTestSeesAPreparationThatNoOneChannelExplains) {
  const Process process(2);
  EXPECT_GT(process.of_counts(oracle::drawn(process.chances, 2000, 1)).fit.p_value.value(), 0.01);
  Matrix chances = process.chances;
  chances.leftCols(9) = 0.8 * chances.leftCols(9).array() + 0.2 / 3;
  const Reconstruction result = process.of_counts(oracle::drawn(chances, 2000, 1));
  EXPECT_THAT(codes(result.warnings), Contains("POOR_FIT"));
}

TEST(Process, ADetectorAndPulsesAreUndoneAsForAState) {
  Process process(2);
  const Matrix confusion{{0.9, 0.1, 0}, {0.1, 0.8, 0.3}, {0, 0.1, 0.7}};
  process.options.readout = Readout(process.spin, confusion);
  process.options.pulses = {.area_error = 0.05, .detuning = 0.03};
  const Settings real = oracle::after_each(
      oracle::random_preparations(18), oracle::really_measured(fibonacci_axes(9).directions, process.options.pulses));
  const Matrix chances = detail::product(confusion, oracle::chances_after(process.channel, real));
  EXPECT_LT(distance(process.of_chances(chances).choi, oracle::choi_of(process.channel)), 1e-9);

  process.options.pulses = {.detuning = 0.03};
  process.options.calibrate_area = true;
  EXPECT_NEAR(process.of_chances(chances, 1e6).quantity("area_error")->value, 0.05, 1e-6);
}

TEST(Process, TheSensitivityIsTheShiftOfTheFidelityForOnePerCentOfAreaError) {
  const Process process(2);
  const auto fidelity_with = [&process](double area_error) {
    const Settings real =
        oracle::after_each(oracle::random_preparations(18),
                           oracle::really_measured(fibonacci_axes(9).directions, {.area_error = area_error}));
    return *process.of_chances(oracle::chances_after(process.channel, real), 1e6).quantity("process_fidelity");
  };
  EXPECT_THAT(fidelity_with(0).sensitivity.value().area,
              close_to(0.01 * (fidelity_with(1e-4).value - fidelity_with(-1e-4).value) / 2e-4, 1e-4));
}

TEST(Process, WithoutASparePreparationItSaysWhatTheFitCannotTest) {
  const auto notes_with = [](int preparations) {
    const Process process(1, preparations);
    return process.of_counts(oracle::drawn(process.chances, 100, 1)).notes;
  };
  EXPECT_THAT(notes_with(4), Contains(HasSubstr("none to spare")));
  EXPECT_THAT(notes_with(5), Not(Contains(HasSubstr("none to spare"))));
}

TEST(Process, APreparationWithFewSettingsIsFittedWithTheOthers) {
  Process process(1, 4, 3);
  Settings settings;
  for (Index k = 0; k + 1 < process.settings.size(); ++k) settings.push_back(process.settings[k]);
  process.settings = settings;
  const Reconstruction result = process.of_chances(process.chances.leftCols(11));
  EXPECT_EQ(result.determined_parameters, 15);
}

TEST(Process, PastItsLimitsItIsRefusedBeforeAnyData) {
  ReconstructOptions options;
  options.process = true;
  options.check(spin_of(kMostChannelTwoJ));
  EXPECT_THAT(complaint<LimitExceeded>([&] { options.check(spin_of(21)); }), HasSubstr("limit of spin 10"));
  options.method = Method::kMaximumLikelihood;
  EXPECT_THAT(complaint<LimitExceeded>([&] { options.check(spin_of(10)); }), HasSubstr("limit of spin 9/2"));
}

TEST(Process, DataOfAChannelAreNeverPooledIntoAState) {
  Process process(1);
  process.options = {};
  EXPECT_THAT(complaint([&] { process.of_chances(process.chances); }), HasSubstr("give `process`"));
}

struct Layout {
  bool has_own_weights;
  bool has_own_axes;
};

class ProductBesideDense : public testing::TestWithParam<Layout> {};

TEST_P(ProductBesideDense, GivesTheSameFit) {
  const Spin spin = spin_of(2);
  Settings settings;
  for (const Direction direction : oracle::random_preparations(12)) {
    for (const Direction axis : oracle::random_axes(8, GetParam().has_own_axes ? settings.size() : 1))
      settings.push_back(Setting(axis).after(Preparation::coherent(direction)));
  }
  Vector weights = Vector::Ones(settings.size());
  if (GetParam().has_own_weights) weights = 1.2 + Vector::LinSpaced(settings.size(), 0, 200).array().sin();
  weights /= weights.sum();
  const detail::Detector detector(spin);
  const detail::Model model(detail::StateSpace::channel(spin), settings, detector);
  const std::span<const double> shares(weights.data(), weights.size());
  const detail::ProductDesign product(model.channel_map(), shares, 0);
  const detail::DenseDesign dense(model.channel_map(), shares, 0);
  ASSERT_FALSE(product.short_input());
  EXPECT_EQ(product.determined_parameters(), dense.determined_parameters());
  Matrix moments = Vector::LinSpaced(3 * settings.size(), 0, 1000).array().cos().reshaped(3, settings.size());
  moments.row(0).setConstant(1 / std::sqrt(3));
  EXPECT_LT(real_distance(product.fit(moments), dense.fit(moments)), 1e-7);
  if (!GetParam().has_own_weights && !GetParam().has_own_axes) {
    EXPECT_LT(real_distance(product.variances(2), dense.variances(2)), 1e-8);
    EXPECT_THAT(product.inverse_trace(), close_to(dense.inverse_trace()));
  }
}

INSTANTIATE_TEST_SUITE_P(Process, ProductBesideDense,
                         testing::Values(Layout{false, false}, Layout{true, false}, Layout{true, true}));

}  // namespace
}  // namespace spintomo
