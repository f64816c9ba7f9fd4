#include "statistics/witness_search.h"

#include "spintomo/error.h"
#include "spintomo/spin/states.h"
#include "spintomo/work_scope.h"
#include "support/effects.h"

namespace spintomo::detail {
namespace {

TEST(WitnessOffset, IsTheLeastEigenvalueOfWhatTheScoresLeave) {
  const Spin spin = spin_of(3);
  const Directions axes = oracle::random_axes(3, 1);
  const Matrix rows{{0.9, 0.2, 0.1, 0}, {0.1, 0.5, 0.3, 0.05}, {0, 0.3, 0.6, 0.95}};
  Detector detector(spin);
  detector.add(Readout(spin, rows, {"bright", "dim", "dark"}));
  const PulseErrors pulses{0.05, -0.03};
  const Model model(StateSpace::one_spin(spin), axes, detector, pulses);
  const Matrix scores{{0.3, -1, 2}, {0.5, 0.1, -0.7}, {-2, 0.4, 0}};
  const Operator observable = random_state(spin, 2, 2);
  const oracle::Effects effects =
      oracle::effects_of(oracle::unitaries_of(spin, oracle::really_measured(axes, pulses)), rows);
  const double least = oracle::eigenvalues(observable - oracle::weighted_sum(effects, scores)).minCoeff();
  EXPECT_NEAR(witness_offset(model, scores, {observable}), least, 1e-10);
  EXPECT_LT(witness_offset(model, scores, {observable}), least);
}

// A spin 1/2 is read along z alone, and σx is to be bounded.
struct QubitAlongZ {
  WitnessSearch::Found search(double z, double error, const WitnessSearch::OnProgress& on_progress = {}) const {
    const Operator sigma_x = 2.0 * oracle::along(spin_of(1), kXyzAxes[0]);
    return WitnessSearch({&model, 1}, {qubit(0, 0, z)}, Matrix::Constant(2, 1, error)).below({sigma_x}, on_progress);
  }

  Directions axes = {{0, 0}};
  Detector detector{spin_of(1)};
  Model model{StateSpace::one_spin(spin_of(1)), axes, detector};
};

TEST(WitnessSearch, ReachesTheEdgeOfTheBlochSphere) {
  for (const double z : {0.3, 0.8, -0.99}) {
    const WitnessSearch::Found found = QubitAlongZ().search(z, 1e-9);
    EXPECT_LE(found.value, -std::sqrt(1 - z * z));
    EXPECT_GE(found.value, -std::sqrt(1 - z * z) - 3e-3);
    EXPECT_LT(distance(found.worst_state[0], qubit(-std::sqrt(1 - z * z), 0, z)), 0.05);
  }
}

TEST(WitnessSearch, GivesUpItsCautionInStandardErrors) {
  // The difference of two frequencies has √2 times the error of each.
  const double least_z = 0.8 - WitnessSearch::kCaution * std::sqrt(2) * 0.02;
  EXPECT_NEAR(QubitAlongZ().search(0.8, 0.02).value, -std::sqrt(1 - least_z * least_z), 6e-3);
  const WitnessSearch::Found of_noise = QubitAlongZ().search(0.1, 0.2);
  EXPECT_NEAR(of_noise.value, -1, 1e-12);
  EXPECT_EQ(of_noise.scores.norm(), 0);
}

TEST(WitnessSearch, ItsProgressRisesAndItCanBeCancelled) {
  std::vector<double> shares;
  QubitAlongZ().search(0.9, 1e-9, [&](double share) { shares.push_back(share); });
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_GE(shares.front(), 0);
  EXPECT_THAT(shares.back(), AllOf(testing::Gt(0.1), testing::Le(1)));
  const QubitAlongZ experiment;
  const WorkScope scope([] { return true; });
  EXPECT_THROW(experiment.search(0.9, 1e-9), Cancelled);
}

}  // namespace
}  // namespace spintomo::detail
