#pragma once

#include "statistics/folds.h"
#include "statistics/score_noise.h"

namespace spintomo::detail {

/// Every estimate is Σ_axes weight · (the mean of a score over that axis's shots), and every error bar is the noise of
/// such a sum. An outcome's score is the axis's column of the influence, times the moments that one such shot has.
struct Score {
  /// The influence is SettingMap::forward of these,
  Vector coefficients;
  /// plus this: nothing, one matrix, or one for the shots of each fold.
  std::vector<Matrix> extras;
  /// Empty, or more coefficients for the shots of each fold.
  std::vector<Vector> by_fold = {};

  bool differs_by_fold() const { return extras.size() > 1 || !by_fold.empty(); }
  /// On all axes, for the shots of that fold.
  Matrix influence(const Design& design, int fold) const;
  /// Adds `factor` times another.
  void add(double factor, const Score& other);
  /// How far the estimate moves if the moments move by `change`.
  double response(const Design& design, const Matrix& change) const;
  /// The extras' part in that.
  double of_extras(const Design& design, const Matrix& change) const;
};

struct Noises {
  std::vector<ScoreNoise> each;
  /// Of the first scores.
  Matrix covariance;
};

/// In one pass over the data. `folds` are needed only for scores that differ between them.
Noises noise_of(const Sample& sample, std::span<const Score* const> scores, Index joint = 0,
                const Folds* folds = nullptr);

/// `sum` += `factor` · `added`, where the shorter of the two is taken to go on with zeros.
template <typename Array>
void add_padded(Array& sum, double factor, const Array& added) {
  if (added.size() == 0 || factor == 0) return;
  if (sum.size() < added.size()) sum.conservativeResizeLike(Array::Zero(added.rows(), added.cols()));
  sum.topRows(added.rows()) += factor * added;
}

}  // namespace spintomo::detail
