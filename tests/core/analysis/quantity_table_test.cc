#include <map>

#include "spintomo/analysis/state_functions.h"
#include "spintomo/basis/polarization.h"
#include "spintomo/spin/rotations.h"
#include "spintomo/spin/states.h"
#include "support/ensembles.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

const Directions kGeneralAxes = oracle::random_axes(14, 5);

Operator polarised_state(Spin spin) {
  return oracle::noisy(0.8 * pure_state(twisted_ket(spin, 0.3)) + 0.2 * random_state(spin, 1), 0.15);
}

Quantity figure_in(const Reconstruction& result, std::string_view name) {
  const Quantity* found = result.quantity(name);
  if (found == nullptr) throw std::runtime_error("the result has no " + std::string(name));
  return *found;
}

// With very many shots every figure is linear in the frequencies. Returns how many have an interval.
int expect_the_errors_of_the_delta_method(const Matrix& values, const ReconstructOptions& options) {
  constexpr double kShots = 1e11;
  std::map<std::vector<double>, Reconstruction> results;
  const auto result_for = [&](const Matrix& each) -> const Reconstruction& {
    const std::vector<double> key(each.data(), each.data() + each.size());
    if (!results.contains(key)) results[key] = reconstruct(oracle::with_shots(each, kGeneralAxes, {kShots}), options);
    return results[key];
  };
  int count = 0;
  for (const Quantity& quantity : result_for(values).quantities) {
    if (!quantity.interval || quantity.name == "entanglement_depth") continue;
    SCOPED_TRACE(quantity.name);
    const auto value = [&](const Matrix& each) { return figure_in(result_for(each), quantity.name).value; };
    const Matrix influence = oracle::influence_of(value, values);
    const double error = std::sqrt(oracle::covariance_of(influence, influence, values, {kShots}));
    EXPECT_THAT(quantity.interval->standard_error, close_to(error, 5e-3));
    EXPECT_NEAR(quantity.unbiased.value_or(quantity.value), quantity.value, 0.01 * error);
    const bool is_angle = quantity.name.ends_with("theta") || quantity.name.ends_with("phi");
    const double above = (is_angle ? 2.1 : kZ) * error;
    const double below = quantity.name == "fisher_information" ? 2.576 * error : above;
    const double of_quadrature = quantity.name == "wigner_negativity" ? 0.01 * quantity.value : 0;
    EXPECT_THAT(quantity.interval->high - quantity.value - of_quadrature, close_to(above, 0.02));
    EXPECT_THAT(quantity.value - quantity.interval->low - of_quadrature, close_to(below, 0.02));
    ++count;
  }
  return count;
}

TEST(QuantityTable, EveryErrorBarIsThatOfTheDeltaMethod) {
  const Spin spin = spin_of(3);
  const Matrix values = oracle::tomogram(polarised_state(spin), kGeneralAxes);
  ReconstructOptions options;
  options.target = random_state(spin, 2);
  options.observables = {random_state(spin, 3, 2)};
  options.all_quantities = true;
  EXPECT_EQ(expect_the_errors_of_the_delta_method(values, options), 32);

  ReconstructOptions calibrated;
  calibrated.calibrate_area = true;
  calibrated.calibrate_detuning = true;
  calibrated.quantities = {"purity", "jx", "covariance_yz", "squeezing_db", "area_error", "detuning"};
  EXPECT_EQ(expect_the_errors_of_the_delta_method(values, calibrated), 6);

  options.particles = true;
  const Matrix with_lower_spins = 0.8 * values + 0.2 * Vector{{0, 0.5, 0.5, 0}}.replicate(1, values.cols());
  EXPECT_EQ(expect_the_errors_of_the_delta_method(with_lower_spins, options), 33);
}

TEST(QuantityTable, TheSensitivityIsTheShiftThatAPulseErrorMakes) {
  const Operator rho = polarised_state(spin_of(3));
  ReconstructOptions options;
  options.target = random_state(spin_of(3), 2);
  for (const ErrorBars error_bars : {ErrorBars::kLinear, ErrorBars::kAdapted}) {
    options.error_bars = error_bars;
    const auto figure_with = [&](PulseErrors pulses, const char* name) {
      const Matrix values = oracle::tomogram(rho, oracle::really_measured(kGeneralAxes, pulses));
      return figure_in(reconstruct(oracle::with_shots(values, kGeneralAxes, {1e12}), options), name);
    };
    for (const char* name : {"fidelity", "squeezing_db"}) {
      const auto shift = [&](PulseErrors pulses) {
        return 10 * (figure_with(pulses, name).unbiased.value() - figure_with({}, name).unbiased.value());
      };
      const Sensitivity stated = figure_with({}, name).sensitivity.value();
      EXPECT_THAT(stated.area, close_to(shift({1e-3, 0}), 0.05)) << name;
      EXPECT_THAT(stated.detuning, close_to(shift({0, 1e-3}), 0.05)) << name;
    }
  }
}

TEST(QuantityTable, TheCovarianceOfTwoShotsIsUnbiasedOverAllOutcomes) {
  ReconstructOptions options;
  options.quantities = {"covariance_zz", "covariance_xz"};
  const Directions axes = oracle::random_axes(3, 1);
  double along = 0;
  double across = 0;
  oracle::for_each_outcome(oracle::tomogram(qubit(0.5, -0.3, 0.6), axes), 2, [&](const Matrix& counts, double chance) {
    // Equal weights keep the short axes determined.
    const Reconstruction result = reconstruct(oracle::counted(counts, kXyzAxes), options);
    along += chance * figure_in(result, "covariance_zz").unbiased.value();
    across += chance * figure_in(result, "covariance_xz").unbiased.value();
  });
  const Vector r = 2 * oracle::tomogram(qubit(0.5, -0.3, 0.6), axes).row(0).array() - 1;
  EXPECT_THAT(along, close_to((1 - r[2] * r[2]) / 4));
  EXPECT_THAT(across, close_to(-r[0] * r[2] / 4));
}

// A spin 1/2 near the mixed state has the coherence r/2, and each of its parts has the error 1/2√n.
TEST(QuantityTable, ACoherenceIsCorrectedForItsNoiseAndIsAboveZeroOnlyBeyondRayleighsPoint) {
  const auto figure_at = [](double errors, const char* name) {
    return figure_in(reconstruct(oracle::ideal(qubit(0.6e-3 * errors, 0.8e-3 * errors, 0), kXyzAxes, 1e6)), name);
  };
  EXPECT_THAT(10 - figure_at(10, "coherence").unbiased.value() / 0.5e-3, close_to(1 / (2 * 10.0), 0.05));
  EXPECT_THAT(figure_at(10, "cat_fidelity").unbiased.value(),
              close_to(0.5 + figure_at(10, "coherence").unbiased.value()));
  const Interval within_noise = figure_at(2.6, "coherence").interval.value();
  EXPECT_TRUE(within_noise.low == 0 && within_noise.low_is_extreme);
  EXPECT_THAT(within_noise.high, close_to((2.6 + kZ) * 0.5e-3, 1e-3));
  const Interval beyond = figure_at(2.9, "coherence").interval.value();
  EXPECT_TRUE(beyond.low > 0 && !beyond.low_is_extreme);
}

TEST(QuantityTable, TheFisherInformationOfASpinOneHalfEndsAtTheSquareOfTheLengthsEnd) {
  ReconstructOptions options;
  options.quantities = {"fisher_information"};
  const Quantity found =
      figure_in(reconstruct(oracle::ideal(qubit(0, 0, 0.1), kXyzAxes, 1e4), options), "fisher_information");
  EXPECT_THAT(found.interval.value().high, close_to(std::pow(0.1 + kZ * 0.01, 2), 0.01));
  EXPECT_THAT(found.unbiased.value(), AllOf(testing::Lt(0.01), testing::Gt(0.009)));
}

TEST(QuantityTable, ACatOnAnEquatorAndAPoleSaturatesTheBoundFromItsCoherence) {
  Directions axes = {{0, 0}};
  for (int k = 0; k < 7; ++k) axes.push_back({kPi / 2, k * kPi / 7});
  ReconstructOptions options;
  options.quantities = {"coherence", "fisher_information", "entanglement_depth"};
  for (const double information : {6.5, 19.9, 26.1}) {
    Operator rho = pure_state(cat_ket(spin_of(6), 0.4));
    rho(0, 6) *= std::sqrt(information) / 6;
    rho(6, 0) *= std::sqrt(information) / 6;
    ASSERT_THAT(fisher_information(rho).value, close_to(information));
    const Reconstruction result = reconstruct(oracle::ideal(rho, axes, 1e8), options);
    const Interval bound = figure_in(result, "fisher_information").interval.value();
    EXPECT_THAT(bound.low, AllOf(testing::Lt(information), testing::Gt(information - 0.02)));
    EXPECT_TRUE(bound.high_is_extreme && !bound.low_is_extreme && !figure_in(result, "fisher_information").determined);
    // With its full populations, any coherence takes the cat's fidelity above 1/2.
    EXPECT_THAT(figure_in(result, "entanglement_depth").interval, is_interval(0, 6, 6));
    EXPECT_THAT(bound.high, close_to(36));
  }
}

TEST(QuantityTable, ACoherentStateSaturatesTheBoundOfSeparableStates) {
  ReconstructOptions options;
  options.quantities = {"fisher_information", "entanglement_depth"};
  const Reconstruction result =
      reconstruct(oracle::ideal(pure_state(coherent_ket(spin_of(4), {1, 2})), kGeneralAxes, 1e8), options);
  EXPECT_THAT(figure_in(result, "fisher_information").interval.value().low, AllOf(testing::Lt(4), testing::Gt(3.99)));
  EXPECT_EQ(figure_in(result, "entanglement_depth").value, 1);
  EXPECT_TRUE(figure_in(result, "entanglement_depth").interval.value().low_is_extreme);
}

TEST(QuantityTable, TheLinearMethodGivesCostlyBoundsOnlyOnRequest) {
  const Spin spin = spin_of(3);
  const Measurements data = oracle::ideal(polarised_state(spin), kGeneralAxes, 1e5);
  ReconstructOptions options;
  options.target = random_state(spin, 2);
  const Reconstruction plain = reconstruct(data, options);
  EXPECT_THAT(figure_in(plain, "wigner_negativity").interval, is_interval(0, 0, 0.5));
  EXPECT_THAT(figure_in(plain, "trace_distance").interval, is_interval(0, 0, 1));
  options.method = Method::kProjected;
  const Interval bound = figure_in(reconstruct(data, options), "trace_distance").interval.value();
  EXPECT_TRUE(bound.low > 0 && !bound.low_is_extreme && !bound.high_is_extreme);
  EXPECT_FALSE(
      figure_in(reconstruct(oracle::ideal(polarised_state(spin), kXyzAxes, 1e5), options), "trace_distance").interval);
}

// The pilot and the target both have eigenvalues that are zero.
TEST(QuantityTable, TheLastDigitOfAnAngleDoesNotMoveTheBoundOnTheTraceDistance) {
  const Spin spin = spin_of(7);
  Directions axes = oracle::random_axes(45, 1);
  const Matrix counts = oracle::drawn(oracle::tomogram(random_state(spin, 1), axes), 200, 1);
  ReconstructOptions options{.target = random_state(spin, 2)};
  options.quantities = {"trace_distance"};
  const auto lower_end = [&] {
    return figure_in(reconstruct(oracle::counted(counts, axes), options), "trace_distance").interval.value().low;
  };
  const double before = lower_end();
  for (Direction& axis : axes) axis.theta *= 1 + 1e-15;
  EXPECT_NEAR(lower_end(), before, 1e-9);
}

TEST(QuantityTable, ParticlesCountEveryCopyOfABlock) {
  ReconstructOptions options;
  options.particles = true;
  options.target = mixed_state(spin_of(3));
  options.observables = {2 * oracle::identity(spin_of(3)) + spin_z(spin_of(3))};
  const Matrix by_chance = Vector{{1, 3, 3, 1}}.replicate(1, std::ssize(kGeneralAxes));
  const Reconstruction result = reconstruct(oracle::counted(1000 * by_chance, kGeneralAxes), options);
  for (const auto& [name, value] : {std::pair("entropy", std::log(8)),
                                    {"purity", 0.125},
                                    {"symmetric_weight", 0.5},
                                    {"total_spin_squared", 2.25},
                                    {"fidelity", 0.5},
                                    {"trace_distance", 0.5}})
    EXPECT_THAT(figure_in(result, name).value, close_to(value)) << name;
  for (const auto& [name, least, most] : {std::tuple("purity", 0.0, 1.0),
                                          {"jy", -1.5, 1.5},
                                          {"covariance_zz", 0, 2.25},
                                          {"total_spin_squared", 0, 3.75},
                                          {"observable_1", 0, 3.5}}) {
    EXPECT_THAT(figure_in(result, name).limits.least.value(), close_to(least)) << name;
    EXPECT_THAT(figure_in(result, name).limits.most.value(), close_to(most)) << name;
  }
  options.particles = false;
  const Reconstruction of_one_spin = reconstruct(oracle::counted(1000 * by_chance, kGeneralAxes), options);
  EXPECT_THAT(figure_in(of_one_spin, "purity").limits.least.value(), close_to(0.25));
  EXPECT_THAT(figure_in(of_one_spin, "observable_1").limits.least.value(), close_to(0.5));
  EXPECT_FALSE(figure_in(of_one_spin, "covariance_xy").limits.least);
  EXPECT_EQ(of_one_spin.quantity("total_spin_squared"), nullptr);
}

TEST(QuantityTable, ElementsAndMultipolesHaveTheIntervalsOfTheirObservables) {
  const Spin spin = spin_of(2);
  for (const bool particles : {false, true}) {
    ReconstructOptions options;
    options.particles = particles;
    options.error_bars = particles ? ErrorBars::kAdapted : ErrorBars::kLinear;
    options.elements = true;
    options.multipoles = true;
    for (int k = 0; k < 18; ++k) {
      Operator half = Operator::Zero(3, 3);
      const int rank = static_cast<int>(std::sqrt(k % 9));
      if (k < 9) half(k % 3, k / 3) = 0.5;
      if (k >= 9) half = 0.5 * polarization_operator(spin, rank, k % 9 - rank * (rank + 1)).adjoint();
      options.observables.emplace_back(half + half.adjoint());
      options.observables.emplace_back(-kI * (half - half.adjoint()));
    }
    const Reconstruction result = reconstruct(oracle::ideal(polarised_state(spin), kGeneralAxes, 30), options);
    for (int k = 0; k < 36; ++k) {
      const ComplexEstimate& entry = k < 18 ? result.elements[k / 2] : result.multipoles[k / 2 - 9];
      const Estimate& part = k % 2 == 0 ? entry.re : entry.im;
      const Quantity expected = figure_in(result, "observable_" + std::to_string(k + 1));
      EXPECT_NEAR(part.value, expected.value, 1e-10) << k;
      ASSERT_EQ(part.interval.has_value(), expected.interval.has_value()) << k;
      if (!expected.interval) continue;
      EXPECT_NEAR(part.unbiased.value(), expected.unbiased.value(), 1e-8) << k;
      EXPECT_THAT(part.interval,
                  is_interval(expected.interval->standard_error, expected.interval->low, expected.interval->high))
          << k;
    }
  }
}

}  // namespace
}  // namespace spintomo::detail
