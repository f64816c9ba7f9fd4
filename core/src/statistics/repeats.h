#pragma once

#include "estimate/repeated_axes.h"
#include "statistics/scatter.h"
#include "statistics/scores.h"

namespace spintomo::detail {

/// The repeats of a sample, each with its own residuals about the fit of all.
class Repeats {
 public:
  /// `axes` and what the sample refers to must outlive this.
  Repeats(Sample sample, std::span<const RepeatedAxes> axes);

  Index count() const { return std::ssize(axes_); }
  std::span<const RepeatedAxes> axes() const { return axes_; }
  /// Folds take whole repeats.
  static int fold_of(Index repeat) { return static_cast<int>(repeat % Folds::kCount); }

  ClusterErrors errors_of(const Score& score) const;

  /// False if a part of the state is measured in one repeat alone.
  bool show_scatter() const { return whole_.known; }
  /// For an estimate that rests on all axes alike.
  double freedom() const { return whole_.freedom; }
  /// Tr C and Tr C² of the linear estimate's covariance, without bias for like repeats.
  double total_variance() const { return total_variance_; }
  double square_trace() const { return square_trace_; }

  /// A group has every `groups`th repeat, from the one of its own number. This is what it adds to the pooled axes'
  /// residuals, as large as if no axis were its own alone.
  Matrix residuals_of_group(Index group, Index groups) const;
  Vector shares_of_groups(Index groups) const;

  /// The chance that independent repeats have so much of their misfit in common.
  double agreement_p_value() const;

 private:
  RepeatSums sums_of(std::span<const Matrix> influences) const;
  void find_leverages();
  bool measures_a_part_alone(Index repeat, Vector probe) const;
  void find_total_variance();
  void find_turn_shift();

  Sample sample_;
  std::span<const RepeatedAxes> axes_;
  // For each repeat, on its own axes.
  std::vector<std::unique_ptr<const SettingMap>> maps_;
  std::vector<Matrix> residuals_;
  // The share of a repeat's noise that its residuals keep.
  Vector kept_;
  Scatter whole_;
  double total_variance_ = 0;
  double square_trace_ = 0;
  // How far the variance of the turns has moved the moments.
  Matrix turn_shift_;
};

}  // namespace spintomo::detail
