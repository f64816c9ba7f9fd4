#pragma once

#include "statistics/moment_model.h"
#include "statistics/moment_repeats.h"

namespace spintomo::detail {

/// Weighted least squares on each axis's mean and variance, with weights from the fitted variances, iterated.
class MomentFit {
 public:
  /// Without `shots_known` there are values only, unless there are repeats.
  MomentFit(std::vector<AxisMoments> axes, MomentModel model, bool shots_known);
  /// From now on, errors and tests allow for the scatter between these, which must make up the axes.
  void take_repeats(std::span<const RepeatMoments> repeats);
  const std::optional<MomentRepeats>& repeats() const { return repeats_; }
  bool has_noise() const { return shots_known_ || repeats_; }
  const std::vector<AxisMoments>& axes() const { return axes_; }
  /// The nine numbers as they were fitted.
  const Vector& numbers() const { return numbers_; }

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
  // The nine numbers, and then the pulse errors that are calibrated.
  static constexpr Index kUnknowns = kSpinNumbers + 2;
  using Unknowns = Eigen::Matrix<double, kUnknowns, 1>;
  using Square = Eigen::Matrix<double, kUnknowns, kUnknowns>;
  // One measured figure of an axis as a linear equation, in the units of the true spin.
  struct Equation {
    Unknowns slopes = Unknowns::Zero();
    double residual = 0;
    /// The variance of the measured figure; infinite if it says nothing.
    double noise = 0;

    Unknowns weighted_slopes() const { return slopes / noise; }
  };
  struct Equations {
    Equation mean;
    Equation variance;
    /// The fitted variance of one shot as it is read.
    double shot_variance = 0;
  };
  enum class Pulses { kFixed, kFree };

  bool is_single_shot(const AxisMoments& axis) const { return shots_known_ && axis.shots < 2; }
  /// The variance of the fit's value for that figure.
  double fitted_noise(const Equation& equation) const;

  Matrix find_seen() const;
  Equations slopes_of(const AxisMoments& axis, std::span<const PulseParameter> parameters) const;
  double shot_variance(const AxisMoments& axis, double own, double fitted, double fitted_error) const;
  Equations equations(const AxisMoments& axis) const;
  Equations with_few_shots_widened(const AxisMoments& axis, Equations each) const;
  void invert(const Square& normal, Pulses pulses);
  double step(Pulses pulses);
  // Of each sum and of all unknowns, from the noise within repeats.
  std::pair<std::vector<ScoreNoise>, Matrix> shot_noise(const Matrix& sums) const;
  SpinEvidence::Noise noise(const Matrix& sums, const Vector& of_particles) const;
  MomentRepeats::Repeat part_of(const RepeatMoments& repeat, std::span<const Index> places,
                                std::span<const Equations> pooled) const;
  double beyond_scatter(double p_value, Index first_equation) const;

  std::vector<AxisMoments> axes_;
  MomentModel model_;
  bool shots_known_;
  // A column for each combination of the nine numbers that the axes fix.
  Matrix seen_;
  Vector numbers_ = Vector::Zero(kSpinNumbers);
  // The inverse of the normal matrix of the last step: the covariance, if the weights are right.
  Square inverse_ = Square::Zero();
  // How the nine numbers move with each pulse error that the data do not fix.
  Matrix exposure_ = Matrix::Zero(kUnknowns, 2);
  std::optional<MomentRepeats> repeats_;
  // The share of the scatter of ⟨J⟩ between repeats that an axis's own variance misses.
  double missed_wander_ = 0;
  double typical_variance_ = 0;
  double kurtosis_ = 0;
  int steps_ = 0;
  bool converged_ = false;
};

}  // namespace spintomo::detail
