#pragma once

#include "statistics/outcome_scores.h"
#include "statistics/quadratic_scores.h"
#include "statistics/scores.h"

namespace spintomo::detail {

/// The moments of a score about its mean under `all`, with its values weighted by `part`.
kernels::ScoreMoments moments_in_part(const Eigen::Ref<const Vector>& scores, const Eigen::Ref<const Vector>& all,
                                      const Eigen::Ref<const Vector>& part);

/// The products of each two matrices, summed over all elements.
Matrix products_of(const std::vector<Matrix>& factors);

/// The noise of scores on the axes of one block.
///
/// The covariance of two scores is that of their outcomes, where an axis's shots show it. Otherwise it comes from a
/// factor of each score: a matrix with a column for each axis, whose products_of are the covariances. With folds it has
/// a segment of rows for each.
class BlockNoise {
 public:
  /// What the block adds to the noise of all scores.
  struct Part {
    std::vector<ScoreNoise> each;
    Matrix covariance;
    /// For each score, its derivative in the elements of a readout matrix that was measured.
    std::vector<Matrix> readout_gradients;
  };

  /// Whether all scores suit QuadraticScores.
  enum class Kind { kAny, kQuadratic };

  /// `folds` is null unless some score differs between them. `fitted` has the fit's moments on these axes, if any of
  /// them shows its noise only in its residual.
  BlockNoise(const Sample& sample, const Folds* folds, Kind kind, std::span<const Index> axes, const Matrix& fitted);

  /// `plain` has the influences of each score's coefficients and of its `by_fold`, in turn. The covariance is that of
  /// the first `joint`.
  Part of(std::span<const Score* const> scores, std::span<const Matrix> plain, Index joint) const;

 private:
  // A score on the block's axes. The values of the outcomes are left out where none are needed.
  struct OnAxes {
    const Matrix& influence;
    OutcomeScores values;
  };
  // What the covariances of a score come from.
  struct Spread {
    Matrix factor;
    OutcomeScores values;
    std::vector<kernels::ScoreMoments> moments;
  };

  Index size() const { return std::ssize(axes_); }
  double weight(Index k) const { return sample_.design().weights()[axes_[k]]; }
  const double* frequencies(Index k) const { return all_.col(k).data(); }
  bool compares_outcomes() const { return sample_.has_shots() && !quadratic_ && folds_ == nullptr; }
  Index segment_rows() const;
  int segment_count() const { return folds_ != nullptr ? Folds::kCount : 1; }

  Matrix in_frames(Matrix moments) const;
  kernels::Residuals beyond_the_trace() const;
  void studentise(Matrix residuals);
  std::vector<kernels::ResidualSums> residual_sums_of(const Matrix& influence) const;
  Matrix influence_of(const Score& score, std::span<const Matrix> plain, int fold) const;
  OnAxes on_axes(const Matrix& influence) const;

  void add(const Score& score, std::span<const Matrix> plain, Part& part, Spread* spread) const;
  void add_whole(const OnAxes& score, Part& part, Spread* spread) const;
  void add_by_fold(const Score& score, std::span<const Matrix> plain, Part& part, Spread* spread) const;
  ScoreNoise noise_of_outcomes(const OnAxes& score, Spread* spread) const;
  void add_without_repeats(const OnAxes& score, std::optional<int> fold, ScoreNoise& noise, Spread* spread) const;
  // Each adds that `part` of the variance, and returns a factor of it with a column for each of those axes.
  Matrix add_stated_errors(const OnAxes& score, double part, ScoreNoise& noise) const;
  Matrix add_residuals(const OnAxes& score, double part, ScoreNoise& noise) const;

  void fill_segment(const OnAxes& score, Index k, int fold, Matrix& factor) const;
  Matrix covariance_of(std::vector<Spread> spreads) const;

  const Sample& sample_;
  const Folds* folds_;
  std::span<const Index> axes_;
  BlockFrequencies all_;
  std::vector<WeightedMean> means_;
  std::vector<Index> without_repeats_;  // The axes that do not show their own variance.
  std::optional<QuadraticScores> quadratic_;
  // For axes that show their noise only in a residual: its parts over √(1 − leverage), and those shares.
  Matrix studentised_;
  Matrix residual_shares_;
  Matrix levels_;  // With a measured readout matrix: the weight times the chance of each true level.
};

}  // namespace spintomo::detail
