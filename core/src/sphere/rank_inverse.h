#pragma once

#include "support/dense.h"

namespace spintomo::detail {

/// What a set of axes can tell about one rank.
struct RankSummary {
  /// Out of the coefficients of that rank.
  Index determined = 0;
  /// Combinations that the axes see, but too faintly for the noise.
  Index below_noise = 0;
  /// Tr G⁺
  double inverse_trace = 0;
  /// An upper bound on the largest eigenvalue of G⁺.
  double inverse_norm = 0;

  /// The noise of what is determined, over what ideal axes give with the same shots.
  double amplification(int rank) const {
    return determined > 0 ? std::sqrt(inverse_trace / static_cast<double>((2 * rank + 1) * determined)) : 0;
  }
};

/// Up to this amplification, the normal equations lose no digits that matter.
inline constexpr double kWellConditioned = 10;

/// Eigenvalues of G at or below either of these count as zero.
struct Cutoffs {
  /// What rounding, of the arithmetic or of the angles, could make of a zero.
  double blind = 0;
  /// Where the noise of a combination of multipoles would reach 1, its largest possible size.
  double noise = 0;
};

/// The pseudo-inverse G⁺ of one rank's normal matrix G = Σ weight · c cᵀ, where c holds an axis's harmonics.
class RankInverse {
 public:
  /// Of a system without unknowns.
  RankInverse() = default;
  static RankInverse of_diagonal(const Vector& diagonal, Cutoffs cutoffs);
  /// From the lower triangle of G.
  static RankInverse of_gram(const Matrix& gram, Cutoffs cutoffs);
  /// The same if no eigenvalue is near the cutoffs, and otherwise nothing.
  static std::optional<RankInverse> of_regular_gram(Matrix gram, Cutoffs cutoffs);
  /// From B with G = B Bᵀ. Quicker when there are fewer axes than components.
  static RankInverse of_columns(const Matrix& columns, Cutoffs cutoffs);

  const RankSummary& summary() const { return summary_; }
  /// G⁺ times each column.
  Matrix apply(const MatrixView& columns) const;
  /// The same for one column, in place.
  void solve(Eigen::Ref<Vector> column) const;
  /// The diagonal of G⁺.
  Vector variances() const { return diagonal_.size() > 0 ? diagonal_ : Vector(root_.colwise().squaredNorm()); }
  /// Tr (G⁺)²
  double square_trace() const;
  /// The diagonal of G⁺, if it was made by of_diagonal.
  const Vector& diagonal() const { return diagonal_; }
  /// R with G⁺ = RᵀR; empty if it was made by of_diagonal. After of_columns its rows need not be independent.
  const Matrix& root() const { return root_; }
  std::size_t bytes() const { return sizeof(double) * static_cast<std::size_t>(diagonal_.size() + root_.size()); }

 private:
  // Fills the summary from the eigenvalues of G, and returns those of G⁺.
  Vector summarise(const Vector& eigenvalues, Cutoffs cutoffs);
  double largest_eigenvalue_bound() const;

  RankSummary summary_;
  Vector diagonal_;
  Matrix root_;  // G⁺ = rootᵀ root
  Triangle shape_ = Triangle::kNone;
};

}  // namespace spintomo::detail
