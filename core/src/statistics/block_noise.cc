#include "statistics/block_noise.h"

namespace spintomo::detail {
namespace {

// The factor of f₂(m), which an influence of rank 1 lacks.
double of_rank_two(const Matrix& influence, Index k) { return influence.rows() > 2 ? influence(2, k) : 0; }

bool has_equal_columns(const Matrix& matrix) {
  for (Index k = 1; k < matrix.cols(); ++k) {
    if (matrix.col(k) != matrix.col(0)) return false;
  }
  return true;
}

}  // namespace

kernels::ScoreMoments moments_in_part(const Eigen::Ref<const Vector>& scores, const Eigen::Ref<const Vector>& all,
                                      const Eigen::Ref<const Vector>& part) {
  const double mean = scores.dot(all);
  const auto offsets = scores.array() - mean;
  const auto squares = part.array() * offsets.square();
  return {squares.sum(), (squares * offsets).sum(), mean - scores.minCoeff(), scores.maxCoeff() - mean};
}

BlockNoise::BlockNoise(const Sample& sample, const Folds* folds, const std::optional<QuadraticScores>& quadratic,
                       std::span<const Index> axes, const Matrix& fitted)
    : sample_(sample),
      folds_(folds),
      quadratic_(quadratic),
      axes_(axes),
      fitted_(fitted),
      all_(frequency_matrix(sample.data)) {
  means_.reserve(axes.size());
  for (Index k = 0; k < size(); ++k) {
    means_.emplace_back(weight(k), std::max(sample.shots(axes[k]), 2.0));
    if (!sample.shows_variance(axes[k])) all_show_variance_ = false;
  }
  if (quadratic) {
    pairs_.reserve(axes.size());
    for (const Index axis : axes)
      pairs_.push_back(quadratic->on_axis(&all_.coeffRef(0, axis), &sample.fit.moments.all().coeffRef(0, axis)));
  }
  if (sample.model.detector().calibration_shots().size() == 0) return;
  levels_ = sample.levels(axes) * sample.design().weights()(axes).asDiagonal();
}

void BlockNoise::add(const Score& score, const Matrix& plain, Index first_rank, Part& part, Matrix* factor) const {
  part.each.emplace_back();
  if (factor != nullptr) factor->setZero(segment_rows() * segment_count(), size());
  if (levels_.size() > 0) part.readout_gradients.emplace_back(Matrix::Zero(all_.rows(), levels_.rows()));
  if (score.differs_by_fold()) {
    add_by_fold(score, plain, part, factor);
  } else if (score.extras.empty()) {
    add_whole(on_axes(plain, first_rank), part, factor);
  } else {
    const Matrix influence = with_extra(plain, score.extras[0]);
    add_whole(on_axes(influence, 0), part, factor);
  }
}

Matrix BlockNoise::with_extra(const Matrix& plain, const Matrix& extra) const {
  Matrix influence(extra.rows(), size());
  for (Index k = 0; k < size(); ++k) influence.col(k) = extra.col(axes_[k]);
  add_padded(influence, 1, plain);
  return influence;
}

BlockNoise::OnAxes BlockNoise::on_axes(const Matrix& influence, Index first_rank) const {
  const bool needs_values = (sample_.has_shots() && !quadratic_) || sample_.has_errors() || levels_.size() > 0;
  if (!needs_values) return {influence, {}};
  const RankMatrix& map = sample_.fit.moment_map;
  if (!has_equal_columns(influence)) return {influence, map.to_levels(influence, first_rank)};
  // What does not change under turns about z, such as the parity, has one score for a whole ring.
  const Vector one = map.to_levels(influence.leftCols(1), first_rank);
  Matrix values(one.size(), size());
  for (Index k = 0; k < size(); ++k) values.col(k) = one;
  return {influence, std::move(values)};
}

inline kernels::ScoreMoments BlockNoise::moments_of(const OnAxes& score, Index k) const {
  if (!quadratic_) return kernels::score_moments(all_.rows(), score.values.col(k).data(), &all_.coeffRef(0, axes_[k]));
  return quadratic_->of(score.influence(1, k), of_rank_two(score.influence, k), pairs_[k],
                        &sample_.fit.moments.all().coeffRef(0, axes_[k]));
}

void BlockNoise::add_whole(const OnAxes& score, Part& part, Matrix* factor) const {
  if (levels_.size() > 0) part.readout_gradients.back() -= outer_product(score.values, levels_);
  if (all_show_variance_) {
    // The usual case, with its sums in registers.
    ScoreNoise noise;
    for (Index k = 0; k < size(); ++k) noise.add_mean(moments_of(score, k), means_[k]);
    part.each.back() = noise;
    for (Index k = 0; factor != nullptr && k < size(); ++k) fill_factor(score, k, *factor);
    return;
  }
  ScoreNoise& noise = part.each.back();
  for (Index k = 0; k < size(); ++k) {
    if (sample_.has_shots()) add_shots(k, moments_of(score, k), noise);
    if (sample_.shows_variance(axes_[k])) {
      if (factor != nullptr) fill_factor(score, k, *factor);
      continue;
    }
    const Vector errors = add_without_repeats(score, k, 1, noise);
    for (int f = 0; factor != nullptr && f < segment_count(); ++f)
      factor->col(k).segment(f * segment_rows(), errors.size()) = errors / std::sqrt(segment_count());
  }
}

void BlockNoise::add_by_fold(const Score& score, const Matrix& plain, Part& part, Matrix* factor) const {
  ScoreNoise& noise = part.each.back();
  std::vector<kernels::ScoreMoments> sums(axes_.size());
  for (int fold = 0; fold < Folds::kCount; ++fold) {
    const Matrix influence = with_extra(plain, score.extras[fold]);
    const OnAxes own = on_axes(influence, 0);
    if (levels_.size() > 0) part.readout_gradients.back() -= outer_product(own.values, levels_) / Folds::kCount;
    for (Index k = 0; k < size(); ++k) {
      if (!sample_.shows_variance(axes_[k])) {
        const Vector errors = add_without_repeats(own, k, Folds::kCount, noise);
        if (factor != nullptr) factor->col(k).segment(fold * segment_rows(), errors.size()) = errors;
      } else if (factor != nullptr) {
        fill_segment(own, k, fold, *factor);
      }
      if (!sample_.has_shots()) continue;
      const kernels::ScoreMoments in_fold =
          moments_in_part(own.values.col(k), all_.col(axes_[k]), folds_->frequencies(fold).col(axes_[k]));
      sums[k].variance += in_fold.variance;
      sums[k].third += in_fold.third;
      sums[k].below += in_fold.below / Folds::kCount;
      sums[k].above += in_fold.above / Folds::kCount;
    }
  }
  for (Index k = 0; sample_.has_shots() && k < size(); ++k) add_shots(k, sums[k], noise);
}

// A single shot shows no variance, but another could have come in its place.
void BlockNoise::add_shots(Index k, const kernels::ScoreMoments& moments, ScoreNoise& noise) const {
  if (sample_.shows_variance(axes_[k])) {
    noise.add_mean(moments, means_[k]);
  } else {
    noise.add_jumps(weight(k) * moments.below, weight(k) * moments.above);
  }
}

// Adds one of so many equal `parts` of an axis's variance, from its stated errors or else from its residual. Returns
// the axis's column of the factor.
Vector BlockNoise::add_without_repeats(const OnAxes& score, Index k, int parts, ScoreNoise& noise) const {
  if (!sample_.has_errors()) {
    const ScoreNoise::Residual residual = residual_of(score.influence, k, parts);
    noise.add_residual(residual);
    return Vector::Constant(1, residual.error);
  }
  const double mean = score.values.col(k).dot(all_.col(axes_[k]));
  const double scale = weight(k) / std::sqrt(parts);
  Vector errors = scale * (score.values.col(k).array() - mean) * sample_.errors(axes_[k]).array();
  noise.add_term(errors.squaredNorm(), 0, INFINITY);
  return errors;
}

ScoreNoise::Residual BlockNoise::residual_of(const Matrix& influence, Index k, int parts) const {
  const auto left_in_residual = sample_.residual_share(axes_[k]);
  ScoreNoise::Residual residual;
  const auto add_parts = [&](const auto& own, const auto& difference) {
    for (Index row = 1; row < own.size(); ++row) {
      const double share = weight(k) * own[row] * own[row] / parts;
      residual.share += share;
      residual.kept += share * left_in_residual[row] / parts;
      if (left_in_residual[row] < Sample::kLeastResidualShare) {
        residual.unseen += share;
        continue;
      }
      residual.error += own[row] * difference[row] / std::sqrt(left_in_residual[row]);
    }
  };
  const auto difference = sample_.fit.moments.all().col(axes_[k]) - fitted_.col(k);
  if (sample_.leverage->has_frames()) {
    add_parts(sample_.in_frame(axes_[k], influence.col(k)), sample_.in_frame(axes_[k], difference));
  } else {
    add_parts(influence.col(k), difference);
  }
  residual.error *= weight(k) / std::sqrt(parts);
  if (sample_.has_shots()) residual.third_cumulant = residual.error * residual.error * residual.error;
  return residual;
}

inline void BlockNoise::fill_factor(const OnAxes& score, Index k, Matrix& factor) const {
  const double scale = means_[k].sample_error;
  if (quadratic_) {
    // Cholesky's factor of the two moments' covariance.
    const kernels::PairMoments& pair = pairs_[k];
    const double root = std::sqrt(pair.uu);
    const double link = root > 0 ? pair.uv / root : 0;
    const double second = of_rank_two(score.influence, k);
    factor(0, k) = scale * (score.influence(1, k) * root + second * link);
    factor(1, k) = scale * second * std::sqrt(std::max(pair.vv - link * link, 0.0));
    return;
  }
  if (folds_ != nullptr) {
    for (int fold = 0; fold < Folds::kCount; ++fold) fill_segment(score, k, fold, factor);
    return;
  }
  if (roots_.size() == 0) {
    roots_.resize(all_.rows(), size());
    for (Index each = 0; each < size(); ++each) roots_.col(each) = all_.col(axes_[each]).cwiseSqrt();
  }
  const double mean = score.values.col(k).dot(all_.col(axes_[k]));
  factor.col(k) = scale * (score.values.col(k).array() - mean) * roots_.col(k).array();
}

void BlockNoise::fill_segment(const OnAxes& score, Index k, int fold, Matrix& factor) const {
  const double mean = score.values.col(k).dot(all_.col(axes_[k]));
  const auto roots = folds_->frequencies(fold).col(axes_[k]).array().sqrt();
  factor.col(k).segment(fold * all_.rows(), all_.rows()) =
      means_[k].sample_error * (score.values.col(k).array() - mean) * roots;
}

}  // namespace spintomo::detail
