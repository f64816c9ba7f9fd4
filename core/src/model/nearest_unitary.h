#pragma once

#include <string_view>

#include "spintomo/matrix.h"

namespace spintomo::detail {

struct NearestUnitary {
  Operator matrix;
  /// The largest element of U†U − 1, for the matrix that was given.
  double rounding = 0;
};

/// Throws InvalidInput about `subject` unless the square matrix is unitary up to rounded digits.
NearestUnitary nearest_unitary(const Operator& matrix, std::string_view subject);

}  // namespace spintomo::detail
