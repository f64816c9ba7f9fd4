#pragma once

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// How a detector confuses the outcomes: element (r, t) is P(read r | true t), and index 0 is m = +j.
class Readout {
 public:
  /// Throws InvalidInput if the matrix is of the wrong size, transposed, or not one of probabilities. A
  /// matrix of whole numbers, some above 1, holds calibration counts: a column for each prepared level.
  Readout(Spin spin, const Matrix& matrix);

  Spin spin() const { return Spin::from_dimension(matrix_.rows()); }
  /// With columns that sum to exactly 1.
  const Matrix& matrix() const { return matrix_; }
  /// Huge or not finite if some outcomes cannot be told apart.
  const Matrix& inverse() const { return inverse_; }
  /// The shots behind each column; empty unless the matrix was given as counts.
  const Vector& calibration_shots() const { return calibration_shots_; }

 private:
  Matrix matrix_;
  Matrix inverse_;
  Vector calibration_shots_;
};

}  // namespace spintomo
