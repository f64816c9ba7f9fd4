#pragma once

#include <array>
#include <mutex>

#include "model/channel_map.h"
#include "model/detector.h"
#include "model/moment_map.h"

namespace spintomo::detail {

/// `axis` turned about `rotation` by the length of that vector, in radians.
Direction turned(Direction axis, const Eigen::Vector3d& rotation);

/// A dense fit solves one system, for its unknowns or for its readings, whichever are fewer. This is the most.
inline constexpr Index kLargestDenseSystem = Index{Setting::kMostLevels} * Setting::kMostLevels;

/// What a state makes an apparatus read:
///     probabilities = detector( Σ_blocks diagonal of U(setting, pulse errors) · block · U† )
/// For a channel, the one block is what it makes of the setting's preparation.
/// Simulation, the estimators and the error bars know the experiment only through this.
class Model {
 public:
  /// `aimed` and `detector` must outlive this.
  Model(const StateSpace& space, std::span<const Direction> aimed, const Detector& detector, PulseErrors pulses = {});
  /// The settings must have their matrices, and for a channel their preparations with the states.
  Model(const StateSpace& space, const Settings& aimed, const Detector& detector, PulseErrors pulses = {});
  /// The same experiment with other pulses.
  Model with(PulseErrors pulses) const;

  const StateSpace& space() const { return map_->space(); }
  const Detector& detector() const { return *detector_; }
  PulseErrors pulses() const { return pulses_; }
  /// Whether each setting is one pulse, so that PulseErrors describes them.
  bool has_pulse_errors() const { return settings_ == nullptr || settings_->are_single_pulses(); }
  /// The axes that are really measured.
  const std::vector<Direction>& axes() const { return axes_; }
  const SettingMap& map() const { return *map_; }

  /// That same map; null if the moments are the ranks.
  const std::shared_ptr<const DenseMap>& dense_map() const { return dense_map_; }
  /// That same map, if they are.
  const MomentMap& moment_map() const { return dynamic_cast<const MomentMap&>(*map_); }
  /// That same map; null for a state.
  std::shared_ptr<const ChannelMap> channel_map() const { return std::dynamic_pointer_cast<const ChannelMap>(map_); }
  /// Null if the settings turn the whole spin, and for a channel.
  const UnitaryMap* unitaries() const { return unitaries_; }
  /// With a dense map: from the frequencies to the moments.
  const Matrix& to_moments() const { return to_moments_; }
  /// From the moments that the ranks up to this one move, to the probabilities of the outcomes.
  Matrix to_probabilities(int max_rank) const;
  RankMatrix::Symmetry symmetry() const { return dense_map_ ? RankMatrix::Symmetry::kNone : detector_->symmetry(); }

  /// A row for each outcome and a column for each setting.
  Matrix probabilities(const Vector& coefficients) const;
  /// The same for the levels, before the detector.
  Matrix levels(const Vector& coefficients) const;
  /// The probabilities of the mixed state, which are the same in every setting.
  Vector white_noise() const;

  /// The derivatives of a state's moments in the angles by which it is turned about x, y and z. Each has the shape of
  /// SettingMap::forward.
  using Turnings = std::array<Matrix, 3>;
  Turnings turnings(const Vector& coefficients) const;
  /// The three vectors whose moments those are.
  std::vector<Vector> turning_rates(const Vector& coefficients) const;
  /// Their derivative in a pulse error, which only turns each axis.
  Matrix derivative(const Turnings& turnings, double PulseErrors::*parameter) const;
  /// The same on some of the settings, from their columns of the three turnings.
  Matrix derivative(std::span<const Index> settings, std::span<const Matrix> turnings,
                    double PulseErrors::*parameter) const;

 private:
  // The rotation vector by which each axis turns for a unit of each pulse error. They are found when first needed.
  struct AxisTurns {
    std::once_flag found;
    Matrix of_area;
    Matrix of_detuning;
  };

  void make_map(const StateSpace& space);
  void find_axis_turns() const;
  Settings real_settings() const;

  std::span<const Direction> aimed_;
  // Null for plain axes.
  const Settings* settings_ = nullptr;
  const Detector* detector_;
  PulseErrors pulses_;
  std::vector<Direction> axes_;
  std::shared_ptr<const SettingMap> map_;
  std::shared_ptr<const DenseMap> dense_map_;
  const UnitaryMap* unitaries_ = nullptr;
  Matrix to_moments_;
  Matrix to_probabilities_;
  std::shared_ptr<AxisTurns> axis_turns_ = std::make_shared<AxisTurns>();
};

}  // namespace spintomo::detail
