#pragma once

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// How a detector confuses the outcomes: element (r, t) is P(read r | true t), and index 0 is m = +j.
class Readout {
 public:
  /// Throws InvalidInput if the matrix is of the wrong size, transposed, not one of probabilities, or singular.
  Readout(Spin spin, const Matrix& matrix);

  Spin spin() const { return Spin::from_dimension(matrix_.rows()); }
  /// With columns that sum to exactly 1.
  const Matrix& matrix() const { return matrix_; }
  const Matrix& inverse() const { return inverse_; }

 private:
  Matrix matrix_;
  Matrix inverse_;
};

}  // namespace spintomo
