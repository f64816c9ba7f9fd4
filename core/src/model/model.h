#pragma once

#include <array>

#include "model/detector.h"
#include "model/moment_map.h"

namespace spintomo::detail {

/// `axis` turned about `rotation` by the length of that vector, in radians.
Direction turned(Direction axis, const Eigen::Vector3d& rotation);

/// What a state makes an apparatus read:
///     probabilities = detector( Σ_blocks tomogram(block, axis(setting, pulse errors)) )
/// Simulation, the estimators and the error bars know the experiment only through this.
class Model {
 public:
  /// `aimed` and `detector` must outlive this.
  Model(const StateSpace& space, std::span<const Direction> aimed, const Detector& detector, PulseErrors pulses = {});
  /// The same experiment with other pulses.
  Model with(PulseErrors pulses) const { return {space(), aimed_, *detector_, pulses}; }

  const StateSpace& space() const { return moments_.space(); }
  const Detector& detector() const { return *detector_; }
  PulseErrors pulses() const { return pulses_; }
  /// The axes that are really measured.
  const std::vector<Direction>& axes() const { return axes_; }
  const SettingMap& map() const { return moments_; }

  /// A row for each outcome and a column for each axis.
  Matrix probabilities(const Vector& coefficients) const;

  /// The derivatives of a state's moments in the angles by which it is turned about x, y and z. Each has the shape of
  /// SettingMap::forward.
  using Turnings = std::array<Matrix, 3>;
  Turnings turnings(const Vector& coefficients) const;
  /// Their derivative in a pulse error, which only turns each axis.
  Matrix derivative(const Turnings& turnings, double PulseErrors::*parameter) const;

 private:
  std::span<const Direction> aimed_;
  const Detector* detector_;
  PulseErrors pulses_;
  std::vector<Direction> axes_;
  MomentMap moments_;
};

}  // namespace spintomo::detail
