#pragma once

#include <map>
#include <vector>

#include "sphere/rank_inverse.h"

namespace spintomo::detail {

class RankDesign;

/// How much each setting bears on the fit. With X its rows of the design matrix and w its weight, its own moments make
/// up H = w·XG⁺Xᵀ of its fitted ones (a block of the hat matrix), and their covariance C adds w²·Tr[C·XG⁺G⁺Xᵀ] to the
/// variance of the coefficients. In a fit by rank both matrices are diagonal.
class Leverage {
 public:
  /// Where the exact figures would take more than `most_operations`, each axis gets the average ones.
  Leverage(const RankDesign& design, double most_operations);

  /// For a fit of all ranks together, with that many moments besides the trace. Call set() for each of the `kinds` of
  /// setting. `kind_of_setting` is empty if each is its own kind, or if there is only one.
  Leverage(Index moments, Index kinds, std::vector<int> kind_of_setting, double concentration, bool is_rough);
  /// From XG⁺Xᵀ and XG⁺G⁺Xᵀ. Calls for different kinds may overlap.
  void set(Index kind, const Matrix& hat, const Matrix& variance_gain);

  /// Settings of one kind have the same figures.
  Index kind(Index axis) const { return columns_.empty() ? std::min(axis, hat_.cols() - 1) : columns_[axis]; }
  /// The eigenvalues of XG⁺Xᵀ. They belong to the columns of frame(), or else to the moments themselves.
  auto hat(Index axis) const { return hat_.col(kind(axis)).array(); }
  bool has_frames() const { return frames_.size() > 0; }
  Eigen::Map<const Matrix> frame(Index axis) const { return square(frames_, axis); }
  /// Of a fit by rank: the diagonal of XG⁺G⁺Xᵀ.
  auto variance_gain(Index axis) const { return variance_gain_.col(kind(axis)).array(); }
  /// Of any other fit: all of it, with zeros for the trace.
  Eigen::Map<const Matrix> variance_gains(Index axis) const { return square(variance_gain_, axis); }
  /// Tr (G⁺)² / (Tr G⁺)² for each system: the inverse of the number of components that carry its noise.
  const Vector& concentration() const { return concentration_; }
  /// Whether averages stand in for figures that may differ much from them.
  bool rough() const { return rough_; }

 private:
  Eigen::Map<const Matrix> square(const Matrix& all, Index axis) const {
    return {all.col(kind(axis)).data(), hat_.rows(), hat_.rows()};
  }
  void find_on_rings(const RankDesign& design);
  void find_for_each_axis(const RankDesign& design);
  void find_for_ranks(const RankDesign& design, const std::map<int, RankInverse>& inverses, double operations);

  Matrix hat_;
  Matrix frames_;
  Matrix variance_gain_;
  std::vector<int> columns_;
  Vector concentration_;
  bool rough_ = false;
};

}  // namespace spintomo::detail
