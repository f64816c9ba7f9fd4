#pragma once

#include "estimate/linear_fit.h"
#include "kernels/kernels.h"

namespace spintomo::detail {

/// The score of each outcome, on each axis of a block.
///
/// Many scores differ between those axes only in their highest rank, or not at all: the parity is the same on a whole
/// ring, and a cat's coherence has one rank. So the ranks that all axes share are summed once, and a single other one
/// is kept as its factor on each axis.
class OutcomeScores {
 public:
  /// For a score whose outcomes are not needed.
  OutcomeScores() = default;
  /// `influence` has a column for each axis.
  OutcomeScores(const LinearFit& fit, const Matrix& influence);

  kernels::Scores on_axis(Index k) const {
    if (factors_.size() > 0) return {shared_.data(), factors_[k], own_.data()};
    return {shared_.data(), 1, own_.col(k).data()};
  }
  /// The same numbers.
  auto column(Index k) const {
    const kernels::Scores scores = on_axis(k);
    return shared_ + scores.factor * Eigen::Map<const Vector>(scores.own, shared_.size());
  }
  Matrix all() const;

 private:
  Vector shared_;
  // A column for each axis, or one for all with their factors.
  Matrix own_;
  Vector factors_;
};

}  // namespace spintomo::detail
