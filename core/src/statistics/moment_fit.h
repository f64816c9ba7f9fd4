#pragma once

#include "estimate/axis_moments.h"
#include "statistics/calibration.h"
#include "statistics/spin_evidence.h"

namespace spintomo::detail {

/// The model of an ensemble that needs no state: along n, m has the mean n·⟨J⟩ and the variance nᵀΣn. The detector
/// misreads single particles, and then adds its own variance.
struct MomentModel {
  double particles = 0;
  Flips flips;
  double detection_noise = 0;
  PulseErrors pulses;
  std::vector<PulseParameter> calibrated;
};

/// Weighted least squares on each axis's mean and variance, with weights from the fitted variances, iterated.
class MomentFit {
 public:
  /// Without `shots_known` there are values only.
  MomentFit(std::vector<AxisMoments> axes, MomentModel model, bool shots_known);

  /// It refers to this fit.
  SpinEvidence evidence() const;
  Index determined_parameters() const { return seen_.cols(); }
  const MomentModel& model() const { return model_; }
  bool converged() const { return converged_; }
  /// Around 0; nothing if the data do not fix that parameter of model().calibrated.
  std::optional<Interval> pulse_error(std::size_t parameter) const;

  /// How the nine numbers move with the area error and with the detuning, one a column.
  Matrix pulse_shifts() const;

  /// Whether the variances lie on one ellipsoid, and the means on one vector. Nothing if the axes cannot show it.
  std::optional<double> variances_p_value() const;
  std::optional<double> means_p_value() const;

  /// One axis's figures, with the detector's share taken off.
  struct Row {
    Direction axis;
    double variance, variance_error, fitted_variance, misfit;
  };
  Row row(std::size_t axis) const;
  std::size_t size() const { return axes_.size(); }

 private:
  static constexpr Index kUnknowns = kSpinNumbers + 2;
  using Unknowns = Eigen::Matrix<double, kUnknowns, 1>;
  // One axis as a pair of linear equations, in the units of the true spin.
  struct Equations {
    Unknowns of_mean, of_variance;
    double mean_residual = 0, variance_residual = 0;
    /// The fitted variance of one shot as it is read, and the variances of the two measured figures.
    double shot_variance = 0, mean_noise = 0, variance_noise = 0;
  };

  Eigen::Vector3d direction(const AxisMoments& axis, PulseErrors pulses) const;
  Equations equations(const AxisMoments& axis) const { return equations(axis, model_.calibrated); }
  Equations equations(const AxisMoments& axis, std::span<const PulseParameter> parameters) const;
  void find_seen();
  void pool_kurtosis();
  double step(bool with_pulses);
  SpinEvidence::Noise noise(const std::vector<Unknowns>& sums, Index joint) const;

  std::vector<AxisMoments> axes_;
  MomentModel model_;
  bool shots_known_;
  // A column for each combination of the nine numbers that the axes fix.
  Matrix seen_;
  Vector numbers_ = Vector::Zero(kSpinNumbers);
  // The inverse of the normal matrix of the last step: the covariance, if the weights are right.
  Eigen::Matrix<double, kUnknowns, kUnknowns> inverse_ = Eigen::Matrix<double, kUnknowns, kUnknowns>::Zero();
  // How the nine numbers move with each pulse error that the data do not fix.
  Matrix exposure_ = Matrix::Zero(kUnknowns, 2);
  double typical_variance_ = 0;
  double kurtosis_ = 3;
  int steps_ = 0;
  bool converged_ = false;
};

}  // namespace spintomo::detail
