#pragma once

#include "statistics/sample.h"
#include "statistics/score_noise.h"

namespace spintomo::detail {

/// The shot noise of scores a f₁(m) + b f₂(m) on the axes of a block. ⟨J⟩ and its covariance have many such scores,
/// which then share one pass over the frequencies. Their influences have a column for each axis, and may end after
/// rank 1.
class QuadraticScores {
 public:
  /// The fit must reach rank 2 and have no readout matrix. There is a mean for each axis.
  QuadraticScores(const LinearFit& fit, std::span<const Index> axes, const BlockFrequencies& frequencies,
                  std::span<const WeightedMean> means);

  ScoreNoise noise_of(const Matrix& influence) const;
  /// Two rows, whose products with those of another score sum to their covariance.
  Matrix factor_of(const Matrix& influence) const;

 private:
  kernels::Parabola parabola_;
  // A row for each axis, and a column for each number of kernels::QuadraticAxes.
  Matrix table_;
  // Cholesky's factor of the covariance of each axis's two means: its elements 11, 21 and 22.
  Eigen::Matrix3Xd roots_;
};

}  // namespace spintomo::detail
