#include "model/model.h"

#include <Eigen/Geometry>

namespace spintomo::detail {
namespace {

// A forward difference with this step is good to about seven digits.
constexpr double kStep = 1e-8;

std::vector<Direction> each_of(std::span<const Direction> axes, const auto& change) {
  std::vector<Direction> changed(axes.size());
  std::ranges::transform(axes, changed.begin(), change);
  return changed;
}

}  // namespace

Direction turned(Direction axis, const Eigen::Vector3d& rotation) {
  const double angle = rotation.norm();
  if (angle == 0) return axis;
  const Eigen::Vector3d n = Eigen::AngleAxisd(angle, rotation / angle) * Eigen::Vector3d(axis.unit_vector().data());
  return Direction::of_vector(n.x(), n.y(), n.z());
}

Model::Model(const StateSpace& space, std::span<const Direction> aimed, const Detector& detector, PulseErrors pulses)
    : aimed_(aimed),
      detector_(&detector),
      pulses_(pulses),
      axes_(each_of(aimed, [pulses](Direction axis) { return pulses.axis(axis); })),
      moments_(space, axes_) {}

Matrix Model::probabilities(const Vector& coefficients) const {
  return product(detector_->to_probabilities(space().max_rank_of(coefficients)), moments_.by_rank(coefficients));
}

Matrix Model::derivative(const Vector& coefficients, const Matrix& at, double PulseErrors::*parameter) const {
  PulseErrors moved = pulses_;
  moved.*parameter += kStep;
  return (with(moved).moments().by_rank(coefficients) - at) / kStep;
}

Matrix Model::turning(const Vector& coefficients, const Matrix& at, int about) const {
  const auto back = [about](Direction axis) { return turned(axis, -kStep * Eigen::Vector3d::Unit(about)); };
  return (MomentMap(space(), each_of(axes_, back)).by_rank(coefficients) - at) / kStep;
}

}  // namespace spintomo::detail
