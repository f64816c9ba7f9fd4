#include "model/model.h"

#include <Eigen/Geometry>
#include <numeric>

namespace spintomo::detail {
namespace {

std::vector<Direction> each_of(std::span<const Direction> axes, const auto& change) {
  std::vector<Direction> changed(axes.size());
  std::ranges::transform(axes, changed.begin(), change);
  return changed;
}

// Named outcomes that blur the levels are fitted as they were read, unless the state is too large for that.
bool is_undone_by_rank(const StateSpace& space, const Detector& detector) {
  if (detector.reads_signals() || space.of_channel()) return false;
  if (!detector.has_names() || detector.resolves_levels()) return true;
  return detector.outcome_count() >= space.spin().dimension() && space.parameter_count() > kLargestDenseSystem;
}

}  // namespace

Direction turned(Direction axis, const Eigen::Vector3d& rotation) {
  const double angle = rotation.norm();
  if (angle == 0) return axis;
  const Eigen::Vector3d n = Eigen::AngleAxisd(angle, rotation / angle) * Eigen::Vector3d(axis.unit_vector().data());
  return Direction::of_vector(n.x(), n.y(), n.z());
}

Model::Model(const StateSpace& space, std::span<const Direction> aimed, const Detector& detector, PulseErrors pulses)
    : aimed_(aimed), detector_(&detector), pulses_(pulses) {
  make_map(space);
}

Model::Model(const StateSpace& space, const Settings& aimed, const Detector& detector, PulseErrors pulses)
    : aimed_(aimed.directions()), settings_(&aimed), detector_(&detector), pulses_(pulses) {
  make_map(space);
}

Model Model::with(PulseErrors pulses) const {
  if (settings_ == nullptr) return {space(), aimed_, *detector_, pulses};
  return {space(), *settings_, *detector_, pulses};
}

// With the axes that are really measured.
Settings Model::real_settings() const {
  if (settings_ != nullptr && !settings_->turn_whole_spin()) return *settings_;
  if (settings_ == nullptr || settings_->prepared_count() == 0) return Settings(axes_);
  Settings prepared;
  for (Index k = 0; k < settings_->size(); ++k)
    prepared.push_back(Setting(axes_[k]).after((*settings_)[k].preparation()));
  return prepared;
}

void Model::make_map(const StateSpace& space) {
  axes_ = each_of(aimed_, [this](Direction axis) { return pulses_.axis(axis); });
  const bool turns_whole_spin = settings_ == nullptr || settings_->turn_whole_spin();
  if (turns_whole_spin && is_undone_by_rank(space, *detector_)) {
    map_ = std::make_shared<const MomentMap>(space, axes_);
    return;
  }
  Detector::Basis basis = detector_->basis();
  to_moments_ = std::move(basis.to_moments);
  to_probabilities_ = std::move(basis.to_probabilities);
  if (space.of_channel()) {
    dense_map_ = std::make_shared<const ChannelMap>(space, real_settings(), std::move(basis.gains),
                                                    detector_->signal_of_setting());
  } else {
    const auto of_state = std::make_shared<const ResponseMap>(space, real_settings(), std::move(basis.gains),
                                                              detector_->signal_of_setting());
    unitaries_ = of_state->unitaries();
    dense_map_ = of_state;
  }
  map_ = dense_map_;
}

Matrix Model::to_probabilities(int max_rank) const {
  return dense_map_ ? to_probabilities_ : detector_->to_probabilities(max_rank);
}

Matrix Model::probabilities(const Vector& coefficients) const {
  return product(to_probabilities(space().max_rank_of(coefficients)), map_->forward(coefficients));
}

Matrix Model::levels(const Vector& coefficients) const {
  const Matrix by_rank = dense_map_ ? dense_map_->before_detector(coefficients) : map_->forward(coefficients);
  return product(Detector(space().spin()).to_probabilities(static_cast<int>(by_rank.rows()) - 1), by_rank);
}

Vector Model::white_noise() const { return to_probabilities(0).col(0) / std::sqrt(space().spin().dimension()); }

Model::Turnings Model::turnings(const Vector& coefficients) const {
  Turnings turnings;
  for (int about = 0; about < 3; ++about) turnings[about] = map_->forward(space().turning(coefficients, about));
  return turnings;
}

std::vector<Vector> Model::turning_rates(const Vector& coefficients) const {
  std::vector<Vector> rates(3);
  for (int about = 0; about < 3; ++about) rates[about] = space().turning(coefficients, about);
  return rates;
}

Matrix Model::derivative(const Turnings& turnings, double PulseErrors::*parameter) const {
  std::vector<Index> all(aimed_.size());
  std::iota(all.begin(), all.end(), 0);
  return derivative(all, turnings, parameter);
}

// A pulse is the rotation by a vector v of length a. When v changes by u, the axis turns by
//     u + (1 − cos a)/a² v × u + (a − sin a)/a³ v × (v × u),
// which is the left Jacobian of the rotation group.
void Model::find_axis_turns() const {
  AxisTurns& turns = *axis_turns_;
  turns.of_area.resize(3, std::ssize(aimed_));
  turns.of_detuning.resize(3, std::ssize(aimed_));
  // The two factors depend on θ alone, which a ring shares.
  double known_theta = NAN;
  double of_once = 0;
  double of_twice = 0;
  for (Index k = 0; k < std::ssize(aimed_); ++k) {
    const auto [theta, phi] = aimed_[k];
    const Eigen::Vector3d area(-theta * std::sin(phi), theta * std::cos(phi), 0);
    const Eigen::Vector3d detuning(0, 0, -std::abs(theta));
    const Eigen::Vector3d v = (1 + pulses_.area_error) * area + pulses_.detuning * detuning;
    if (theta != known_theta) {
      const double a = v.norm();
      of_once = (1 - std::cos(a)) / (a * a);
      of_twice = (a - std::sin(a)) / (a * a * a);
      known_theta = theta;
    }
    const auto turn_for = [&](const Eigen::Vector3d& u) -> Eigen::Vector3d {
      const Eigen::Vector3d across = v.cross(u);
      if (across.squaredNorm() <= 1e-28) return u;
      return u + of_once * across + of_twice * v.cross(across);
    };
    turns.of_area.col(k) = turn_for(area);
    turns.of_detuning.col(k) = turn_for(detuning);
  }
}

// To the moments, a turn of the axis is a turn of the state the other way.
Matrix Model::derivative(std::span<const Index> settings, std::span<const Matrix> turnings,
                         double PulseErrors::*parameter) const {
  std::call_once(axis_turns_->found, [this] { find_axis_turns(); });
  const Matrix& turns = parameter == &PulseErrors::area_error ? axis_turns_->of_area : axis_turns_->of_detuning;
  Matrix rates(turnings[0].rows(), turnings[0].cols());
  for (Index k = 0; k < rates.cols(); ++k) {
    const auto turn = turns.col(settings[k]);
    rates.col(k) = -turn[0] * turnings[0].col(k) - turn[1] * turnings[1].col(k) - turn[2] * turnings[2].col(k);
  }
  return rates;
}

}  // namespace spintomo::detail
