#pragma once

#include <vector>

#include "spintomo/matrix.h"

namespace spintomo::detail {

class RankDesign;

/// How much each axis bears on the fit of each rank. With c its harmonics and w its weight, an axis's own moment makes
/// up h = w·cᵀG⁺c of its fitted one (the diagonal of the hat matrix), and its variance adds w²·|G⁺c|² times itself to
/// that of the multipoles.
class Leverage {
 public:
  /// Where the exact figures would take more than `most_operations`, each axis gets the average ones.
  Leverage(const RankDesign& design, double most_operations);

  /// cᵀG⁺c for each rank.
  auto hat(Index axis) const { return hat_.col(column(axis)).array(); }
  /// |G⁺c|² for each rank.
  auto variance_gain(Index axis) const { return variance_gain_.col(column(axis)).array(); }
  /// Tr (G⁺)² / (Tr G⁺)² for each rank: the inverse of the number of components that carry its noise.
  const Vector& concentration() const { return concentration_; }
  /// Whether averages stand in for figures that may differ much from them.
  bool rough() const { return rough_; }

 private:
  Index column(Index axis) const { return columns_.empty() ? std::min(axis, hat_.cols() - 1) : columns_[axis]; }
  void find_on_rings(const RankDesign& design);
  void find_for_each_axis(const RankDesign& design);

  Matrix hat_;
  Matrix variance_gain_;
  std::vector<int> columns_;
  Vector concentration_;
  bool rough_ = false;
};

}  // namespace spintomo::detail
