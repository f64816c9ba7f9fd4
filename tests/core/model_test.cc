#include "model/model.h"

#include <Eigen/Geometry>

#include "support/oracle.h"

namespace spintomo::detail {
namespace {

TEST(Model, ItsDerivativesEqualCentralDifferences) {
  constexpr double kStep = 1e-5;
  const Spin spin = spin_of(5);
  const Detector detector(spin);
  std::vector<Direction> aimed = oracle::random_axes(9, 1);
  aimed.insert(aimed.end(), {{0, 0}, {-2, 1}, {5, 3}});
  for (const StateSpace& space : {StateSpace::one_spin(spin), StateSpace::particles(spin)}) {
    const Vector state = Vector::Random(space.parameter_count());
    for (const PulseErrors pulses : {PulseErrors(), PulseErrors{0.07, -0.2}}) {
      const Model model(space, aimed, detector, pulses);
      const Model::Turnings turnings = model.turnings(state);
      for (double PulseErrors::*parameter : {&PulseErrors::area_error, &PulseErrors::detuning}) {
        const auto moved = [&](double step) {
          PulseErrors other = pulses;
          other.*parameter += step;
          return model.with(other).map().forward(state);
        };
        EXPECT_LT((model.derivative(turnings, parameter) - (moved(kStep) - moved(-kStep)) / (2 * kStep)).norm(), 1e-5);
      }
      for (int about = 0; about < 3; ++about) {
        const auto moved = [&](double angle) {
          std::vector<Direction> axes = model.axes();
          for (Direction& axis : axes) axis = turned(axis, -angle * Eigen::Vector3d::Unit(about));
          return MomentMap(space, axes).forward(state);
        };
        EXPECT_LT((turnings[about] - (moved(kStep) - moved(-kStep)) / (2 * kStep)).norm(), 1e-5);
      }
    }
  }
}

}  // namespace
}  // namespace spintomo::detail
