#include <random>

#include "spintomo/estimate/sampled_map.h"
#include "spintomo/maps/characteristic.h"
#include "spintomo/maps/maps.h"
#include "spintomo/spin/states.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

Reconstruction inverted(const Operator& rho, MapKind kind, const Axes& axes,
                        const std::function<double(double)>& spoil = std::identity()) {
  const Vector values = kind == MapKind::kHusimi ? husimi(rho, axes.directions) : wigner(rho, axes.directions);
  SampledMap map(Spin::from_dimension(rho.rows()), kind);
  for (Index k = 0; k < values.size(); ++k)
    map.add(axes.directions[k], spoil(values[k]), axes.weights.empty() ? std::nullopt : std::optional(axes.weights[k]));
  return reconstruct(map);
}

TEST(MapInversion, GivesComplexStatesBackOnGridsAndScatteredPoints) {
  const Spin spin = spin_of(7);
  const Operator rho = random_state(spin, 1, 2);
  Axes closed;  // φ from 0 to 2π with both ends, as numpy.linspace gives it.
  for (int k = 0; k < 12 * 17; ++k) closed.directions.push_back({std::floor(k / 17.0) * kPi / 11, k % 17 * kPi / 8});
  for (const MapKind kind : {MapKind::kHusimi, MapKind::kWigner}) {
    for (const Axes& axes : {gauss_axes(spin), grid_axes(10, 15), closed, Axes{oracle::random_axes(150, 1), {}}}) {
      const Reconstruction result = inverted(rho, kind, axes);
      EXPECT_LT(distance(result.rho, rho), 1e-11);
      EXPECT_THAT(codes(result.warnings), IsEmpty());
    }
  }
}

TEST(MapInversion, IsExactForWAtSpinOneHundredOrRefusesByItsLimit) {
  const Operator rho = random_state(spin_of(200), 1);
  EXPECT_LT(distance(inverted(rho, MapKind::kWigner, gauss_axes(spin_of(200))).rho, rho), 1e-12);
  EXPECT_LT(distance(inverted(rho, MapKind::kWigner, grid_axes(210, 402)).rho, rho), 1e-12);
  EXPECT_THAT(complaint<LimitExceeded>([&] { inverted(rho, MapKind::kWigner, fibonacci_axes(100)); }),
              HasSubstr("limit of rank 64"));
}

TEST(MapInversion, NeverReturnsAmplifiedNoise) {
  std::mt19937_64 engine(1);
  const std::vector<std::function<double(double)>> spoilers = {
      std::identity(), [](double q) { return std::round(q * 1e6) / 1e6; },
      [](double q) { return static_cast<float>(q); },
      [&](double q) { return q + 1e-3 * std::normal_distribution()(engine); },
      [&](double q) { return q * (1 + 1e-3 * std::normal_distribution()(engine)); }};
  for (const int two_j : {16, 30, 60, 200}) {
    const Spin spin = spin_of(two_j);
    for (const Operator& rho :
         {pure_state(coherent_ket(spin, {0, 0})), pure_state(dicke_ket(spin, 1)), random_state(spin, 1)}) {
      for (const auto& spoil : spoilers) {
        const Reconstruction result = inverted(rho, MapKind::kHusimi, gauss_axes(spin), spoil);
        EXPECT_LT((result.rho - Multipoles::of(rho, result.max_rank).to_operator()).norm(), 0.3)
            << two_j << ' ' << &spoil - spoilers.data();
        EXPECT_GT(result.max_rank, std::sqrt(two_j));
        EXPECT_EQ(std::ranges::count(codes(result.warnings), "TRUNCATED"), result.max_rank < two_j ? 1 : 0);
      }
    }
  }
}

TEST(MapInversion, RescalesOtherNormalisationsAndWarnsOfTooFewPoints) {
  const Operator rho = random_state(spin_of(11), 1);
  const Reconstruction qutip =
      inverted(rho, MapKind::kWigner, grid_axes(20, 30), [](double w) { return w * std::sqrt(12 / (4 * kPi)); });
  EXPECT_LT(distance(qutip.rho, rho), 1e-12);
  EXPECT_THAT(qutip.warnings.at(0).message, HasSubstr("QuTiP"));
  for (const Axes& axes : {grid_axes(8, 30), grid_axes(20, 10), fibonacci_axes(60)}) {
    const Reconstruction sparse = inverted(rho, MapKind::kWigner, axes);
    EXPECT_THAT(codes(sparse.warnings), AllOf(Contains("INCOMPLETE"), Not(Contains("RESCALED"))));
    EXPECT_FALSE(sparse.quantity("purity")->determined);
    EXPECT_LT(sparse.rho.norm(), 1.1);
  }
  EXPECT_THAT(complaint([&] { inverted(rho, MapKind::kWigner, grid_axes(20, 30), std::negate()); }),
              HasSubstr("not clearly positive"));
}

TEST(Section5, TheGroupTheoryFormulaGivesTheStateBack) {
  for (const int two_j : {1, 4, 40}) {
    const Spin spin = spin_of(two_j);
    const Operator rho = random_state(spin, 2, 2);
    const Axes axes = gauss_axes(spin);
    const Eigen::MatrixXcd samples = characteristic_function(rho, axes.directions);
    const Operator turn =
        oracle::exponential(kI * characteristic_angles(spin)[1] * oracle::along(spin, axes.directions[4]));
    EXPECT_LT(std::abs(samples(1, 4) - times(rho, turn).trace()), 1e-12);
    EXPECT_LT(distance(state_from_characteristic(spin, samples, axes), rho), 1e-11);
    EXPECT_THAT(complaint([&] {
                  state_from_characteristic(spin, samples, {axes.directions, {}});
                }),
                HasSubstr("quadrature"));
  }
}

}  // namespace
}  // namespace spintomo
