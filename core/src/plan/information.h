#pragma once

#include "statistics/calibration.h"

namespace spintomo::detail {

/// An experiment as a plan assumes it. The unknowns are the state's coefficients up to max_rank(), and then the pulse
/// errors that are calibrated.
struct Experiment {
  StateSpace space;
  Detector detector;
  PulseErrors pulses;
  std::vector<PulseParameter> calibrated;
  /// The coefficients of the assumed state, with its noise.
  Vector state;
  /// As in LinearFit.
  Matrix to_moments;

  int max_rank() const { return static_cast<int>(to_moments.rows()) - 1; }
  Index coefficient_count() const { return space.start(to_moments.rows()); }
  Index unknown_count() const { return coefficient_count() + std::ssize(calibrated); }
};

/// What some axes see of an experiment.
class AxisView {
 public:
  AxisView(const Experiment& experiment, std::span<const Direction> aimed);

  /// How the moments change with the unknowns, a column for each axis; and the adjoint.
  Matrix moments(const Eigen::Ref<const Vector>& change) const;
  Vector adjoint(const Matrix& moments) const;
  /// A row for each coefficient of that rank.
  auto harmonics(Index rank) const { return harmonics_.middleRows(space_.start(rank), space_.size(rank)); }
  const Matrix& probabilities() const { return probabilities_; }

 private:
  const StateSpace& space_;
  Index ranks_;
  Matrix harmonics_;
  std::vector<Matrix> derivatives_;
  Matrix probabilities_;
};

/// The Fisher information I = Σ_axes share · XᵀC⁻¹X, where X takes the unknowns to an axis's moments and C is their
/// covariance in one shot. The best unbiased estimate of a probe a then has the variance aᵀI⁻¹a over the shots in all
/// (Cramér and Rao), and adapted scores reach that.
class Information {
 public:
  /// `ridge` is added to the diagonal.
  Information(const Experiment& experiment, const AxisView& view, const Vector& shares, double ridge);

  /// I⁻¹ times each probe. Large problems start from what `solved` holds.
  void solve(const Matrix& probes, Matrix& solved) const;
  /// C⁻¹ times each axis's moments.
  Matrix whitened(const Matrix& moments) const;

  /// About how many operations making one and solving for that many probes take.
  static double operations(const Experiment& experiment, Index axes, Index probes);

 private:
  Vector times(const Vector& change) const;
  Matrix block(Index rank, Index first_rank) const;
  void solve_iteratively(const Matrix& probes, Matrix& solved) const;

  const Experiment& experiment_;
  const AxisView& view_;
  const Vector& shares_;
  double ridge_;
  // For each rank, that column of each axis's C⁻¹.
  std::vector<Matrix> precisions_;
};

}  // namespace spintomo::detail
