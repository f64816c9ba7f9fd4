#include "analysis/negativity.h"
#include "analysis/quantity_table.h"
#include "spintomo/analysis/state_functions.h"
#include "spintomo/maps/maps.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Tangents, TouchTheirQuantitiesAndLieOnTheirSide) {
  const Spin spin = spin_of(4);
  const StateSpace space = StateSpace::one_spin(spin);
  const Operator rho = oracle::noisy(0.7 * pure_state(coherent_ket(spin, {1, 2})) + 0.3 * random_state(spin, 1), 0.1);
  const Operator other = random_state(spin, 2, 2);
  ReconstructOptions options;
  options.target = random_state(spin, 3);
  options.observables = {random_state(spin, 4, 3)};
  const Directions axes = oracle::random_axes(12, 1);
  const auto result_for = [&](double share) {
    return reconstruct(oracle::populations(oracle::tomogram((1 - share) * rho + share * other, axes), axes), options);
  };
  const std::array results = {result_for(0), result_for(1e-5), result_for(-1e-5), result_for(0.2)};
  using enum Tangent::Side;
  for (const auto& [name, side] : {std::pair("fidelity", kExact),
                                   {"jy", kExact},
                                   {"second_moment_xz", kExact},
                                   {"parity", kExact},
                                   {"observable_1", kExact},
                                   {"coherence", kBelow},
                                   {"cat_fidelity", kBelow},
                                   {"fisher_information", kBelow},
                                   {"squeezing_db", kAbove},
                                   {"number_squeezing_db", kAbove}}) {
    const Tangent tangent = tangent_of(name, {options, space, {rho}});
    const auto value = [&, &own = name](int k) { return results.at(k).quantity(own)->value; };
    const double slope = expectation(tangent.probe, space.coefficients_of({other - rho}));
    EXPECT_EQ(tangent.side, side) << name;
    EXPECT_THAT(expectation(tangent.probe, space.coefficients_of({rho})), close_to(value(0))) << name;
    EXPECT_THAT(slope, close_to((value(1) - value(2)) / 2e-5, 1e-5)) << name;
    if (side == kBelow) {
      EXPECT_LT(value(0) + 0.2 * slope, value(3)) << name;
    }
  }
}

TEST(Tangents, SqueezingNeedsAMeanSpinOfATenThousandthOfTheParticles) {
  const Spin spin = spin_of(10);
  const StateSpace space = StateSpace::one_spin(spin);
  const auto refusal = [&](double length) {
    const Blocks state = {oracle::noisy(pure_state(dicke_ket(spin, 5)), 1 - length / 5)};
    return complaint([&] { tangent_of("squeezing_db", {{}, space, state}); });
  };
  EXPECT_EQ(refusal(1.1e-3), "");
  EXPECT_THAT(refusal(0.9e-3), HasSubstr("no mean spin"));
}

TEST(Tangents, AreRefusedWhereThereIsNone) {
  const StateSpace space = StateSpace::one_spin(spin_of(2));
  const Blocks cat = {pure_state(cat_ket(spin_of(2)))};
  ReconstructOptions options;
  const auto refusal = [&](const char* name) { return complaint([&] { tangent_of(name, {options, space, cat}); }); };
  EXPECT_THAT(refusal("squeezing_db"), HasSubstr("no mean spin"));
  EXPECT_THAT(refusal("fidelity"), HasSubstr("pure `target`"));
  options.target = mixed_state(spin_of(2));
  EXPECT_THAT(refusal("fidelity"), HasSubstr("pure `target`"));
  EXPECT_THAT(refusal("symmetric_weight"), AllOf(HasSubstr("give fidelity, jx"), Not(HasSubstr("second"))));
}

TEST(Negativity, ASpinOneHalfHasItsClosedFormAndItsTangentTouches) {
  // W = (1 + √3 r cos θ)/2
  const double a = std::sqrt(3) * 0.9;
  EXPECT_THAT(wigner_negativity(Multipoles::of(qubit(0.54, 0.72, 0))), close_to((a - 1) * (a - 1) / (4 * a), 0.01));
  const Spin spin = spin_of(5);
  const Multipoles rho = Multipoles::of(random_state(spin, 1));
  const Multipoles other = Multipoles::of(random_state(spin, 2));
  const Vector probe = NegativityTangents(spin).at(rho.components());
  EXPECT_THAT(probe.dot(rho.components()), close_to(wigner_negativity(rho)));
  EXPECT_LT(probe.dot(other.components()), wigner_negativity(other));
}

TEST(Negativity, OfACatIsWithinAPerCentOfAFineSum) {
  const Spin spin = spin_of(30);
  const Operator cat = pure_state(cat_ket(spin, 0.3));
  const Axes grid = gauss_axes(spin_of(170));
  const Eigen::Map<const Vector> weights(grid.weights.data(), std::ssize(grid.weights));
  const double expected = -31 * wigner(cat, grid.directions).cwiseMin(0).dot(weights) / weights.sum();
  EXPECT_THAT(wigner_negativity(Multipoles::of(cat)), close_to(expected, NegativityTangents::kQuadratureError));
}

}  // namespace
}  // namespace spintomo::detail
