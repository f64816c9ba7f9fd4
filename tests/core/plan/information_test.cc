#include "plan/criterion.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

Experiment experiment_on(const Operator& rho, const std::vector<PulseParameter>& calibrated = {}) {
  const Spin spin = Spin::from_dimension(rho.rows());
  const StateSpace space = StateSpace::one_spin(spin);
  return {space,
          Detector(spin),
          {},
          calibrated,
          space.coefficients_of({rho}),
          Detector(spin).unfolding(spin.two_j(), 0).to_moments};
}

// Over all unknowns, without the trace.
Vector probe_in(const Experiment& experiment, const Operator& observable) {
  Vector probe = Vector::Zero(experiment.unknown_count());
  probe.segment(1, observable.size() - 1) = experiment.space.probe_of({observable}).tail(observable.size() - 1);
  return probe;
}

// At spin 13, the unknowns are too many to factorise.
TEST(Information, ItsInverseGivesCramerAndRaosBoundWhetherItIsFactorisedOrNot) {
  for (const auto& [two_j, count] : {std::pair(3, 12), {26, 110}}) {
    const Operator observable = random_state(spin_of(two_j), 1);
    const Operator rho = oracle::noisy(observable, 0.3);
    const Directions axes = oracle::random_axes(count, 1);
    const Experiment experiment = experiment_on(rho, {&PulseErrors::area_error});
    const AxisView view(experiment, axes);
    const Vector shares = Vector{{0.5, 2}}.replicate(count / 2, 1);
    const Information information(experiment, view, shares, 0);
    const Matrix probe = probe_in(experiment, observable);
    const std::vector nuisances = {oracle::pulse_derivative(rho, axes, &PulseErrors::area_error)};
    const double bound = oracle::cramer_rao(rho, axes, {0.5, 2}, observable, nuisances);
    Matrix solved;
    // From nothing, from a start that is near, and from one that is worse than none.
    for (const double factor : {1.0, 1.3, -50.0}) {
      solved *= factor;
      information.solve(probe, solved);
      EXPECT_THAT(probe.cwiseProduct(solved).sum(), close_to(bound, 1e-3)) << two_j;
    }
  }
}

TEST(Information, TheRidgeAddsToWhatAMixedStateGivesOnAQuadrature) {
  for (const int two_j : {2, 26}) {
    const Experiment experiment = experiment_on(mixed_state(spin_of(two_j)));
    const Axes grid = gauss_axes(spin_of(two_j));
    const AxisView view(experiment, grid.directions);
    const Vector shares = Eigen::Map<const Vector>(grid.weights.data(), std::ssize(grid.weights)).normalized();
    Matrix solved;
    Information(experiment, view, shares, 4).solve(Vector::Unit(experiment.unknown_count(), 6), solved);
    EXPECT_THAT(1 / solved(6), close_to(shares.sum() * (two_j + 1) / 5 + 4));
  }
}

TEST(Information, ItsCostGrowsAsTheFactorisationDoesAndThenAsAPass) {
  const auto cost = [](int two_j, Index axes, Index probes) {
    return Information::operations(experiment_on(mixed_state(spin_of(two_j))), axes, probes);
  };
  EXPECT_THAT(cost(24, 100, 1), close_to(2 * std::pow(625, 3) + 100 * std::pow(625, 2), 0.1));
  EXPECT_THAT(cost(40, 400, 20), close_to(2 * cost(40, 200, 20)));
  EXPECT_THAT(cost(40, 200, 40), close_to(2 * cost(40, 200, 20), 0.02));
  EXPECT_THAT(cost(80, 200, 20), close_to(4 * cost(40, 200, 20), 0.03));
}

TEST(Criterion, IsTheLogarithmOfTheVariancesAndItsSlopesEqualCentralDifferences) {
  const Operator rho = oracle::noisy(random_state(spin_of(2), 1), 0.2);
  const std::array observables = {random_state(spin_of(2), 2), random_state(spin_of(2), 3)};
  const Experiment experiment = experiment_on(rho);
  std::vector<Aim> aims = {{probe_in(experiment, observables[0]), 1}, {probe_in(experiment, observables[1]), 0.3}};
  const Allocation allocation{oracle::random_axes(7, 1), Vector::LinSpaced(7, 0.05, 0.25)};
  const auto dense = [&](const Allocation& each) {
    const std::vector<double> shots(each.shares.begin(), each.shares.end());
    return std::log(oracle::cramer_rao(rho, each.axes, shots, observables[0])) +
           0.3 * std::log(oracle::cramer_rao(rho, each.axes, shots, observables[1]));
  };
  Matrix slopes;
  EXPECT_THAT(criterion(experiment, allocation, 0, aims, slopes), close_to(dense(allocation)));
  for (Index k = 0; k < 7; ++k) {
    for (Index which = 0; which < 3; ++which) {
      const auto moved = [&](double step) {
        Allocation other = allocation;
        *std::array{&other.axes[k].theta, &other.axes[k].phi, &other.shares[k]}.at(which) += step;
        return dense(other);
      };
      EXPECT_NEAR(slopes(which, k), (moved(1e-5) - moved(-1e-5)) / 2e-5, 1e-3);
    }
  }
}

}  // namespace
}  // namespace spintomo::detail
