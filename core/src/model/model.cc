#include "model/model.h"

#include <Eigen/Geometry>

#include "sphere/real_harmonics.h"

namespace spintomo::detail {
namespace {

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
  return product(detector_->to_probabilities(space().max_rank_of(coefficients)), moments_.forward(coefficients));
}

Model::Turnings Model::turnings(const Vector& coefficients) const {
  Turnings turnings;
  Vector rates(coefficients.size());
  for (int about = 0; about < 3; ++about) {
    for (Index k = 0, first = 0; first < rates.size(); ++k) {
      for (Index rank = space().of_particles() ? k % 2 : k; rank <= k; first += rank_size(rank), rank += 2)
        rates.segment(first, rank_size(rank)) = turning_of_rank(coefficients.segment(first, rank_size(rank)), about);
    }
    turnings[about] = moments_.forward(rates);
  }
  return turnings;
}

// A pulse is the rotation by a vector v of length a. When v changes by u, the axis turns by
//     u + (1 − cos a)/a² v × u + (a − sin a)/a³ v × (v × u),
// which is the left Jacobian of the rotation group. To the moments that is a turn of the state the other way.
Matrix Model::derivative(const Turnings& turnings, double PulseErrors::*parameter) const {
  Matrix rates(turnings[0].rows(), turnings[0].cols());
  for (Index k = 0; k < rates.cols(); ++k) {
    const auto [theta, phi] = aimed_[k];
    const Eigen::Vector3d area(-theta * std::sin(phi), theta * std::cos(phi), 0);
    const Eigen::Vector3d detuning(0, 0, -std::abs(theta));
    const Eigen::Vector3d v = (1 + pulses_.area_error) * area + pulses_.detuning * detuning;
    Eigen::Vector3d turn = parameter == &PulseErrors::area_error ? area : detuning;
    if (const Eigen::Vector3d across = v.cross(turn); across.squaredNorm() > 1e-28) {
      const double a = v.norm();
      turn += (1 - std::cos(a)) / (a * a) * across + (a - std::sin(a)) / (a * a * a) * v.cross(across);
    }
    rates.col(k) = -turn[0] * turnings[0].col(k) - turn[1] * turnings[1].col(k) - turn[2] * turnings[2].col(k);
  }
  return rates;
}

}  // namespace spintomo::detail
