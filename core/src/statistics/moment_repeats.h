#pragma once

#include "statistics/scatter.h"
#include "statistics/spin_evidence.h"

namespace spintomo::detail {

/// The scatter between repeats in the method of moments, whose unknowns begin with the nine numbers.
class MomentRepeats {
 public:
  /// A mean or a variance along one axis, over the standard error that it has from all repeats.
  struct Equations {
    /// A column for each.
    Matrix slopes;
    /// The inverse of their normal matrix.
    Matrix inverse;
  };
  /// What one repeat has of those.
  struct Repeat {
    std::vector<Index> equations;
    /// Its share of each one's shots, and its own residual there.
    std::vector<double> shares;
    std::vector<double> residuals;
    /// Its share of all shots, and how far its number of particles lies from the mean.
    double share = 0;
    double particles = 0;
  };
  /// `within` is the covariance of the nine `numbers` from the noise within repeats.
  MomentRepeats(Equations equations, std::vector<Repeat> repeats, const Vector& numbers, const Matrix& within);

  Index count() const { return std::ssize(repeats_); }
  /// For a sum of the unknowns with these weights, and of N with that one.
  ClusterErrors errors_of(const Vector& weights, double of_particles = 0) const;
  /// Of the nine numbers, and no less than `within`.
  const Matrix& covariance() const { return covariance_; }
  /// The covariance of ⟨J⟩ from one repeat to the next, beyond its shot noise.
  const Eigen::Matrix3d& mean_wander() const { return mean_wander_; }
  bool show_scatter() const { return show_scatter_; }
  /// The least of any of the nine numbers.
  double freedom() const { return freedom_; }

  /// The chance that independent repeats have so much of their misfit in common, in the equations from `first` to
  /// `end`.
  double agreement_p_value(Index first, Index end) const;

 private:
  void find_turn_shift(const Vector& numbers, const Matrix& within, const Matrix& wander);

  Equations equations_;
  std::vector<Repeat> repeats_;
  // Each repeat's normal matrix, and its pull on the unknowns as a column.
  std::vector<Matrix> normals_;
  Matrix pulls_;
  Matrix covariance_;
  Eigen::Matrix3d mean_wander_;
  Vector turn_shift_ = Vector::Zero(kSpinNumbers);
  bool show_scatter_ = true;
  double freedom_ = INFINITY;
};

/// The nine numbers of a covariance alone.
Vector numbers_of_covariance(const Eigen::Matrix3d& covariance);

}  // namespace spintomo::detail
