#include "spintomo/model/channel.h"

#include "model/choi.h"
#include "spintomo/basis/polarization.h"
#include "spintomo/estimate/preparation_design.h"
#include "spintomo/model/simulate.h"
#include "support/channels.h"

namespace spintomo {
namespace {

Operator random_square(Index size, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::normal_distribution<double> normal;
  return Operator::NullaryExpr(size, size, [&] { return Complex{normal(engine), normal(engine)}; });
}

TEST(Channel, TheChoiMatrixOfAGateIsThatOfTheDefinition) {
  const Operator gate = oracle::general_gate(spin_of(3));
  ASSERT_GT(distance(gate, gate.transpose()), 0.1);
  EXPECT_LT(distance(choi_matrix(gate), oracle::choi_of({gate})), 1e-13);
}

TEST(Channel, TheTransferMatrixTurnsTheMultipolesThatGoInIntoThoseThatComeOut) {
  const Spin spin = spin_of(2);
  const oracle::Kraus channel = oracle::gate_with_decay(oracle::general_gate(spin), 0.3);
  const Operator transfer = transfer_matrix(oracle::choi_of(channel));
  const auto multipole = [spin](int index) {
    const int rank = static_cast<int>(std::sqrt(index));
    return polarization_operator(spin, rank, index - rank * (rank + 1));
  };
  for (int out = 0; out < 9; ++out) {
    for (int in = 0; in < 9; ++in) {
      const Complex expected = times(multipole(out).adjoint(), oracle::output_of(channel, multipole(in))).trace();
      EXPECT_LT(std::abs(transfer(out, in) - expected), 1e-13) << out << ' ' << in;
    }
  }
}

TEST(Channel, TheGateOfPulsesHasThemInTimeOrder) {
  const Spin spin = spin_of(3);
  const auto turn = [spin](Direction axis, double angle) {
    return oracle::exponential(-kI * angle * oracle::along(spin, axis));
  };
  EXPECT_LT(distance(gate_of_pulses(spin, "x90 z30"), times(turn({0, 0}, kPi / 6), turn({kPi / 2, 0}, kPi / 2))),
            1e-12);
}

TEST(Channel, AGateMustBeAUnitaryOfTheSpin) {
  EXPECT_THAT(complaint([] { checked_gate(spin_of(2), oracle::identity(spin_of(1))); }), HasSubstr("is 2 by 2"));
  EXPECT_THAT(complaint([] { checked_gate(spin_of(1), qubit(0, 0, 1)); }), HasSubstr("unitary"));
}

TEST(NormalisedKraus, KeepsTheTraceAndHasTheGradientOfFiniteDifferences) {
  const Operator factor = random_square(9, 1);
  const Operator slope = random_square(9, 2) + random_square(9, 2).adjoint();
  const detail::NormalisedKraus channel(factor);
  EXPECT_LT(distance(3 * oracle::input_marginal(channel.state(), 3), oracle::identity(spin_of(2))), 1e-13);
  const Operator move = 1e-6 * random_square(9, 3);
  const auto height = [&](const Operator& at) {
    return oracle::trace_of_product(slope, detail::NormalisedKraus(at).state());
  };
  EXPECT_THAT(times(channel.gradient(slope).adjoint(), move).trace().real(),
              close_to((height(factor + move) - height(factor - move)) / 2));
}

TEST(NearestChannel, IsTheLimitOfDykstrasAlternatingProjections) {
  for (const Index d : {2, 3}) {
    const Spin spin = Spin::from_dimension(d);
    const Operator noise = 0.03 * random_square(d * d, d);
    const Operator start = oracle::choi_of({oracle::general_gate(spin)}) / d + noise + noise.adjoint();
    Operator point = start;
    Operator correction = 0.0 * start;
    for (int step = 0; step < 3000; ++step) {
      const Operator excess = oracle::input_marginal(point, d) - oracle::identity(spin) / d;
      const Operator corrected = point - oracle::kronecker(excess, oracle::identity(spin)) / d + correction;
      const auto [values, vectors] = detail::hermitian_spectrum(corrected);
      point = detail::from_spectrum(vectors, values.cwiseMax(0).cast<Complex>());
      correction = corrected - point;
    }
    EXPECT_GT(distance(point, start), 0.02);
    EXPECT_LT(distance(detail::nearest_channel(start), point), 1e-8);
  }
}

TEST(Preparation, MustBeAStateOfTheSpin) {
  EXPECT_THAT(complaint([] { Preparation::of_state("a", qubit(0, 0, 1.2)); }),
              HasSubstr("'a' has the eigenvalue -0.1"));
  EXPECT_THAT(complaint([] { Preparation::coherent({NAN, 0}); }), HasSubstr("in the preparation"));
  const std::vector<Preparation> known = {Preparation::of_state("up", qubit(0, 0, 1))};
  EXPECT_LT(distance(Preparation::of_name("up").defined_by(known, spin_of(1)).state(spin_of(1)), qubit(0, 0, 1)),
            1e-15);
  EXPECT_THAT(complaint([&] { Preparation::of_name("up").defined_by(known, spin_of(2)); }), HasSubstr("has 2 levels"));
  EXPECT_THAT(complaint([&] { Preparation::of_name("x").defined_by(known, spin_of(1)); }), HasSubstr("not among"));
}

// The frame operator of ideally spread coherent states has the eigenvalue ⟨j j; λ 0|j j⟩²/d on the rank λ.
TEST(CoherentPreparations, AreAlmostIdeallySpread) {
  for (const int two_j : {1, 2, 5}) {
    const Spin spin = spin_of(two_j);
    const Index d = spin.dimension();
    for (const std::int64_t count : {d * d, usual_preparation_count(spin)}) {
      const CoherentPreparations set = coherent_preparations(spin, count);
      ASSERT_EQ(std::ssize(set.directions), count);
      Operator whitened(d * d, count);
      for (Index k = 0; k < count; ++k) {
        const Operator state = oracle::coherent_projector(spin, set.directions[k]);
        for (int index = 0; index < d * d; ++index) {
          const int rank = static_cast<int>(std::sqrt(index));
          const double ideal = oracle::clebsch_gordan(spin.j(), spin.j(), rank, 0, spin.j(), spin.j()) / std::sqrt(d);
          whitened(index, k) =
              times(polarization_operator(spin, rank, index - rank * (rank + 1)), state).trace() / ideal;
        }
      }
      const Vector values = oracle::eigenvalues(times(whitened, whitened.adjoint()) / count);
      EXPECT_THAT(set.error_ratio, close_to(std::sqrt(values.cwiseInverse().mean())));
      EXPECT_LT(set.error_ratio, count == d * d ? 1.15 : 1.02);
    }
  }
  EXPECT_THAT(complaint([] { coherent_preparations(spin_of(2), 8); }), HasSubstr("at least 9"));
}

Matrix simulated_frequencies(const Operator& gate, const Settings& settings, const SimulateOptions& options) {
  constexpr std::int64_t kShots = 1'000'000'000'000;
  const std::vector<std::int64_t> shots(settings.size(), kShots);
  return simulate_process(gate, settings, shots, options).counts / kShots;
}

// dρ/dt = −Σ [J_a, [J_a, ρ]]/2 over the axes, by Taylor's series.
Operator diffused(Operator rho, const Directions& axes, double time) {
  const Spin spin = Spin::from_dimension(rho.rows());
  Operator term = rho;
  for (int order = 1; order < 40; ++order) {
    Operator next = 0.0 * rho;
    for (const Direction axis : axes) {
      const Operator component = oracle::along(spin, axis);
      const Operator inner = times(component, term) - times(term, component);
      next -= (times(component, inner) - times(inner, component)) / 2;
    }
    term = next * time / order;
    rho += term;
  }
  return rho;
}

TEST(SimulateProcess, ItsNoiseFollowsTheMasterEquations) {
  const Spin spin = spin_of(3);
  const Operator gate = oracle::general_gate(spin);
  const Directions axes = oracle::random_axes(5, 1);
  const Direction prepared{2, 1};
  const Operator ideal = oracle::output_of({gate}, oracle::coherent_projector(spin, prepared));
  const auto expect_output = [&](const SimulateOptions& options, const Operator& output) {
    EXPECT_LT(real_distance(simulated_frequencies(gate, oracle::after_each({prepared}, axes), options),
                            oracle::tomogram(output, axes)),
              1e-5);
  };
  expect_output({}, ideal);
  expect_output({.depolarise = 0.2}, oracle::noisy(ideal, 0.2));
  expect_output({.dephase = 0.1}, diffused(ideal, {{0, 0}}, -2 * std::log(0.9)));
  expect_output({.isotropic_noise = 0.1}, diffused(ideal, kXyzAxes, -std::log(0.9)));
}

TEST(SimulateProcess, RefusesWhatIsOfAState) {
  const Operator gate = oracle::identity(spin_of(1));
  const Settings prepared = oracle::after_each(kXyzAxes, kXyzAxes);
  EXPECT_THAT(complaint([&] { simulated_frequencies(gate, prepared, {.contrast_loss = 0.1}); }),
              HasSubstr("drop `contrast_loss`"));
  EXPECT_THAT(complaint([&] { simulated_frequencies(gate, Settings(kXyzAxes), {}); }), HasSubstr("preparation"));
}

}  // namespace
}  // namespace spintomo
