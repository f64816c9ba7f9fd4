#pragma once

#include "statistics/quadratic_scores.h"
#include "statistics/scores.h"

namespace spintomo::detail {

/// The moments of a score about its mean under `all`, with its values weighted by `part`.
kernels::ScoreMoments moments_in_part(const Eigen::Ref<const Vector>& scores, const Eigen::Ref<const Vector>& all,
                                      const Eigen::Ref<const Vector>& part);

/// The noise of scores on the axes of one block.
///
/// Covariances come from a factor of each score: a matrix with a column for each axis, whose products with that of
/// another score, summed over all elements, are their covariance. With folds it has a segment of rows for each.
class BlockNoise {
 public:
  /// What the block adds to the noise of all scores.
  struct Part {
    std::vector<ScoreNoise> each;
    Matrix covariance;
    /// For each score, its derivative in the elements of a readout matrix that was measured.
    std::vector<Matrix> readout_gradients;
  };

  /// `folds` is null unless some score differs between them. `fitted` has the fit's moments on these axes, if any of
  /// them shows its noise only in its residual.
  BlockNoise(const Sample& sample, const Folds* folds, const std::optional<QuadraticScores>& quadratic,
             std::span<const Index> axes, const Matrix& fitted);

  /// Adds one more score to `part`, and fills its `factor` unless that is null. `plain` is the influence of its
  /// coefficients, which is zero below `first_rank`.
  void add(const Score& score, const Matrix& plain, Index first_rank, Part& part, Matrix* factor) const;

 private:
  // A score on the block's axes, a column for each. The values of the outcomes are left out where none are needed.
  struct OnAxes {
    const Matrix& influence;
    Matrix values;
  };

  Index size() const { return std::ssize(axes_); }
  double weight(Index k) const { return sample_.design().weights()[axes_[k]]; }
  Index segment_rows() const { return quadratic_ ? 2 : all_.rows(); }
  int segment_count() const { return folds_ != nullptr ? Folds::kCount : 1; }

  Matrix with_extra(const Matrix& plain, const Matrix& extra) const;
  OnAxes on_axes(const Matrix& influence, Index first_rank) const;
  kernels::ScoreMoments moments_of(const OnAxes& score, Index k) const;

  void add_whole(const OnAxes& score, Part& part, Matrix* factor) const;
  void add_by_fold(const Score& score, const Matrix& plain, Part& part, Matrix* factor) const;
  void add_shots(Index k, const kernels::ScoreMoments& moments, ScoreNoise& noise) const;
  Vector add_without_repeats(const OnAxes& score, Index k, int parts, ScoreNoise& noise) const;
  ScoreNoise::Residual residual_of(const Matrix& influence, Index k, int parts) const;

  void fill_factor(const OnAxes& score, Index k, Matrix& factor) const;
  void fill_segment(const OnAxes& score, Index k, int fold, Matrix& factor) const;

  const Sample& sample_;
  const Folds* folds_;
  const std::optional<QuadraticScores>& quadratic_;
  std::span<const Index> axes_;
  const Matrix& fitted_;
  Eigen::Map<const Matrix> all_;
  std::vector<WeightedMean> means_;
  bool all_show_variance_ = true;
  std::vector<kernels::PairMoments> pairs_;
  mutable Matrix roots_;  // Of the frequencies, once a factor needs them.
  Matrix levels_;         // With a measured readout matrix: the weight times the chance of each true level.
};

}  // namespace spintomo::detail
