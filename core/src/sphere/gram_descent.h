#pragma once

#include <array>

#include "spintomo/matrix.h"

namespace spintomo::detail {

/// The normal matrix G = Σ weight · c cᵀ of each rank's harmonics c, from that of the rank above. A step costs O(λ²),
/// however many axes there are.
///
/// For solid harmonics f and g of degree λ, on the unit sphere, ∇f · ∇g* = λ² f g* + Lf · (Lg)*. The gradient lowers
/// the rank by one, and the angular momentum L keeps it. Summed over the axes, that ties three neighbours on a diagonal
/// of the complex G of rank λ − 1 to three of rank λ. Solving from the edge to the middle damps the rounding errors.
class GramDescent {
 public:
  /// From the lower triangle of G, in the real harmonics.
  explicit GramDescent(const Matrix& gram);

  int rank() const { return rank_; }
  /// The lower triangle of G. The upper one is unspecified.
  Matrix gram() const;
  /// The rank must be above 0.
  void descend();

 private:
  // The real and the imaginary part of Σ weight · C_λμ C_λν*, for μ ≥ |ν|, in row μ and column top_ + ν.
  using Parts = std::array<Matrix, 2>;

  int top_;
  int rank_;
  Parts parts_;
  Parts below_;
};

}  // namespace spintomo::detail
