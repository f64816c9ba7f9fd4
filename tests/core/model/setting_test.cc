#include "model/unitary_map.h"
#include "spintomo/basis/multipoles.h"
#include "support/effects.h"

namespace spintomo::detail {
namespace {

Operator turn_about(Spin spin, Direction axis, double degrees) {
  return oracle::exponential(-kI * (degrees * kPi / 180) * oracle::along(spin, axis));
}

Operator between(Spin spin, Index up, Index down, Direction axis, double degrees) {
  const Operator small = turn_about(spin_of(1), axis, degrees);
  Operator pulse = oracle::identity(spin);
  const std::array levels = {up, down};
  pulse(levels, levels) = small;
  return pulse;
}

// The detector sees no phase of a level.
double distance_as_seen(const Operator& a, const Operator& b) {
  return real_distance(times(a, b.adjoint()).cwiseAbs(), Matrix::Identity(a.rows(), a.rows()));
}

TEST(Setting, PulsesActInTheOrderInWhichTheyAreWritten) {
  const Spin spin = spin_of(3);
  const Setting setting = Setting::of_pulses(spin, "x90(0,2) y-45 z30(3,1) Y22.5(2,1)");
  const Operator expected = times(times(between(spin, 2, 1, kXyzAxes[1], 22.5), between(spin, 3, 1, kXyzAxes[2], 30)),
                                  times(turn_about(spin, kXyzAxes[1], -45), between(spin, 0, 2, kXyzAxes[0], 90)));
  EXPECT_FALSE(setting.turns_whole_spin());
  EXPECT_LT(distance(setting.unitary(spin), expected), 1e-13);
}

TEST(Setting, PulsesOnTheWholeSpinAreAnAxisAtAnySpin) {
  const Spin spin = spin_of(4);
  const Setting setting = Setting::of_pulses(spin, "z45 y-70 x20");
  const Operator expected = times(turn_about(spin, kXyzAxes[0], 20),
                                  times(turn_about(spin, kXyzAxes[1], -70), turn_about(spin, kXyzAxes[2], 45)));
  EXPECT_EQ(setting.kind(), Setting::Kind::kRotations);
  EXPECT_LT(distance_as_seen(oracle::frame(spin, setting.axis()).adjoint(), expected), 1e-13);
  EXPECT_EQ(Setting::of_pulses(spin_of(1000), "z45 y-70 x20").axis(), setting.axis());
  EXPECT_EQ(Setting::of_pulses(spin, "x90").kind(), Setting::Kind::kAxis);
}

TEST(Setting, ABadPulseIsRefusedByItsName) {
  for (const std::string pulse : {"q90", "x", "x90(0,3)", "x90(1,1)", "x90(0", "xnan", "x90(-1,0)"})
    EXPECT_THAT(complaint([&] { Setting::of_pulses(spin_of(2), "y90 " + pulse); }), HasSubstr(pulse));
  EXPECT_THROW(Setting::of_pulses(spin_of(Setting::kMostLevels), "x90(0,1)"), LimitExceeded);
}

TEST(Setting, AMatrixMustBeUnitaryUpToRoundedDigits) {
  const Setting rounded = Setting::of_matrix("h", Operator{{0.7071, 0.7071}, {0.7071, -0.7071}});
  EXPECT_NEAR(rounded.matrix()(0, 1).real(), std::sqrt(0.5), 1e-14);
  for (const Operator& matrix : {Operator{{1, 1}, {1, -1}}, Operator{{1, 0}, {0, NAN}}, Operator{{1, 0}, {1, 0}}})
    EXPECT_THAT(complaint([&] { Setting::of_matrix("gate 7", matrix); }), HasSubstr("gate 7"));
}

TEST(UnitaryMap, IsTheDenseDefinitionWithItsAdjointForSparseKetsAndFullOnes) {
  const Spin spin = spin_of(8);
  Settings full;
  for (const Operator& unitary : oracle::unitaries_of(spin, oracle::random_axes(70, 1)))
    full.push_back(Setting::of_matrix("u", unitary));
  const Operator rho = random_state(spin, 2, 3);
  for (const auto& [settings, is_sparse] :
       {std::pair(full, false), {oracle::pulses_of(spin, two_level_pulses(spin, true)), true}}) {
    const UnitaryMap map(spin, settings);
    ASSERT_EQ(map.sparse().has_value(), is_sparse);
    const oracle::Effects effects =
        oracle::effects_of(oracle::unitaries_of(spin, settings), oracle::chebyshev_table(spin));
    EXPECT_LT(real_distance(map.forward(Multipoles::of(rho).components()), oracle::readings(rho, effects, 9)), 1e-13);
    const Matrix factors = oracle::readings(random_state(spin, 3), effects, 9).array().sin();
    const Vector sum = map.gather(8, [&](const Block& block) { return Matrix(factors(Eigen::all, block.members)); });
    EXPECT_LT(distance(Multipoles(spin, sum).to_operator(), oracle::weighted_sum(effects, factors)), 1e-12);
  }
}

}  // namespace
}  // namespace spintomo::detail
