#include "statistics/block_noise.h"

namespace spintomo::detail {

kernels::ScoreMoments moments_in_part(const Eigen::Ref<const Vector>& scores, const Eigen::Ref<const Vector>& all,
                                      const Eigen::Ref<const Vector>& part) {
  const double mean = scores.dot(all);
  const auto offsets = scores.array() - mean;
  const auto squares = part.array() * offsets.square();
  return {squares.sum(), (squares * offsets).sum(), mean - scores.minCoeff(), scores.maxCoeff() - mean, mean};
}

Matrix products_of(const std::vector<Matrix>& factors) {
  Matrix products(factors.size(), factors.size());
  for (Index a = 0; a < products.rows(); ++a) {
    for (Index b = 0; b <= a; ++b) {
      products(a, b) = factors[a].cwiseProduct(factors[b]).sum();
      products(b, a) = products(a, b);
    }
  }
  return products;
}

BlockNoise::BlockNoise(const Sample& sample, const Folds* folds, Kind kind, std::span<const Index> axes,
                       const Matrix& fitted)
    : sample_(sample), folds_(folds), axes_(axes), all_(sample.data, axes) {
  means_.reserve(axes.size());
  for (Index k = 0; k < size(); ++k) {
    const bool shows_variance = sample.shows_variance(axes[k]);
    means_.push_back(shows_variance ? WeightedMean(weight(k), sample.shots(axes[k]))
                                    : WeightedMean::of_one_shot(weight(k)));
    if (!shows_variance) without_repeats_.push_back(k);
  }
  if (!without_repeats_.empty() && !sample.has_errors())
    studentise(sample.fit.moments.on(axes, fitted.rows()) - fitted);
  if (kind == Kind::kQuadratic) quadratic_.emplace(sample.fit, axes, all_, means_);
  if (sample.model.detector().calibration_shots().size() == 0) return;
  levels_ = sample.levels(axes) * sample.design().weights()(axes).asDiagonal();
}

Matrix BlockNoise::in_frames(Matrix moments) const {
  for (Index k = 0; sample_.leverage->has_frames() && k < size(); ++k)
    moments.col(k) = sample_.in_frame(axes_[k], moments.col(k));
  return moments;
}

kernels::Residuals BlockNoise::beyond_the_trace() const {
  return {{studentised_.data() + 1, studentised_.rows()},
          {residual_shares_.data() + 1, residual_shares_.rows()},
          Sample::kLeastResidualShare};
}

void BlockNoise::studentise(Matrix residuals) {
  studentised_ = in_frames(std::move(residuals));
  const Index rows = studentised_.rows();
  residual_shares_.resize(rows, size());
  for (Index k = 0; k < size(); ++k) residual_shares_.col(k) = sample_.residual_share(axes_[k]).head(rows);
  kernels::studentise(rows - 1, size(), beyond_the_trace(), {studentised_.data() + 1, rows});
}

std::vector<kernels::ResidualSums> BlockNoise::residual_sums_of(const Matrix& influence) const {
  const bool has_frames = sample_.leverage->has_frames();
  const Matrix turned = has_frames ? in_frames(influence) : Matrix();
  const Matrix& own = has_frames ? turned : influence;
  std::vector<kernels::ResidualSums> sums(axes_.size());
  kernels::residual_sums(own.rows() - 1, size(), beyond_the_trace(), {own.data() + 1, own.rows()}, sums.data());
  return sums;
}

Index BlockNoise::segment_rows() const {
  if (quadratic_) return 2;
  if (!compares_outcomes()) return all_.rows();
  return without_repeats_.empty() ? 0 : 1;
}

BlockNoise::Part BlockNoise::of(std::span<const Score* const> scores, std::span<const Matrix> plain,
                                Index joint) const {
  Part part;
  part.each.reserve(scores.size());
  std::vector<Spread> spreads(joint);
  for (Index s = 0; s < std::ssize(scores); ++s) {
    add(*scores[s], plain, part, s < joint ? &spreads[s] : nullptr);
    plain = plain.subspan(1 + scores[s]->by_fold.size());
  }
  part.covariance = covariance_of(std::move(spreads));
  return part;
}

void BlockNoise::add(const Score& score, std::span<const Matrix> plain, Part& part, Spread* spread) const {
  part.each.emplace_back();
  if (spread != nullptr && !quadratic_) spread->factor.setZero(segment_rows() * segment_count(), size());
  if (levels_.size() > 0) part.readout_gradients.emplace_back(Matrix::Zero(all_.rows(), levels_.rows()));
  if (score.differs_by_fold()) {
    add_by_fold(score, plain, part, spread);
  } else if (score.extras.empty()) {
    add_whole(on_axes(plain[0]), part, spread);
  } else {
    const Matrix influence = influence_of(score, plain, 0);
    add_whole(on_axes(influence), part, spread);
  }
}

Matrix BlockNoise::influence_of(const Score& score, std::span<const Matrix> plain, int fold) const {
  Matrix influence;
  if (!score.extras.empty()) influence = score.extras[fold % score.extras.size()](Eigen::all, axes_);
  if (!score.by_fold.empty()) add_padded(influence, 1, plain[1 + fold]);
  add_padded(influence, 1, plain[0]);
  return influence;
}

BlockNoise::OnAxes BlockNoise::on_axes(const Matrix& influence) const {
  const bool needs_values = (sample_.has_shots() && !quadratic_) || sample_.has_errors() || levels_.size() > 0;
  return {influence, needs_values ? OutcomeScores(sample_.fit, influence) : OutcomeScores()};
}

ScoreNoise BlockNoise::noise_of_outcomes(const OnAxes& score, Spread* spread) const {
  const bool keeps_outcomes = spread != nullptr && compares_outcomes();
  if (keeps_outcomes) {
    spread->values = score.values;
    spread->moments.resize(axes_.size());
  }
  ScoreNoise noise;
  for (Index k = 0; k < size(); ++k) {
    const kernels::ScoreMoments moments = kernels::score_moments(all_.rows(), score.values.on_axis(k), frequencies(k));
    noise.add_mean(moments, means_[k]);
    if (keeps_outcomes) spread->moments[k] = moments;
  }
  for (Index k = 0; spread != nullptr && !keeps_outcomes && k < size(); ++k) {
    for (int fold = 0; sample_.shows_variance(axes_[k]) && fold < Folds::kCount; ++fold)
      fill_segment(score, k, fold, spread->factor);
  }
  return noise;
}

void BlockNoise::add_whole(const OnAxes& score, Part& part, Spread* spread) const {
  if (levels_.size() > 0) part.readout_gradients.back() -= outer_product(score.values.all(), levels_);
  ScoreNoise& noise = part.each.back();
  if (quadratic_) {
    noise = quadratic_->noise_of(score.influence);
    if (spread != nullptr) spread->factor = quadratic_->factor_of(score.influence);
  } else if (sample_.has_shots()) {
    noise = noise_of_outcomes(score, spread);
  }
  add_without_repeats(score, std::nullopt, noise, spread);
}

void BlockNoise::add_by_fold(const Score& score, std::span<const Matrix> plain, Part& part, Spread* spread) const {
  ScoreNoise& noise = part.each.back();
  std::vector<kernels::ScoreMoments> sums(axes_.size());
  Vector values;
  for (int fold = 0; fold < Folds::kCount; ++fold) {
    const Matrix influence = influence_of(score, plain, fold);
    const OnAxes own = on_axes(influence);
    if (levels_.size() > 0) part.readout_gradients.back() -= outer_product(own.values.all(), levels_) / Folds::kCount;
    add_without_repeats(own, fold, noise, spread);
    for (Index k = 0; sample_.has_shots() && k < size(); ++k) {
      if (spread != nullptr && sample_.shows_variance(axes_[k])) fill_segment(own, k, fold, spread->factor);
      kernels::ScoreMoments in_fold{};
      if (sample_.shows_variance(axes_[k])) {
        values = own.values.column(k);
        in_fold = moments_in_part(values, all_.col(k), folds_->frequencies(fold, axes_[k]));
      } else {
        in_fold = kernels::score_moments(all_.rows(), own.values.on_axis(k), frequencies(k));
      }
      sums[k].variance += in_fold.variance;
      sums[k].third += in_fold.third;
      sums[k].below += in_fold.below / Folds::kCount;
      sums[k].above += in_fold.above / Folds::kCount;
    }
  }
  for (Index k = 0; sample_.has_shots() && k < size(); ++k) noise.add_mean(sums[k], means_[k]);
}

// Adds the variance of the axes that do not show their own, or one fold's equal part of it.
void BlockNoise::add_without_repeats(const OnAxes& score, std::optional<int> fold, ScoreNoise& noise,
                                     Spread* spread) const {
  if (without_repeats_.empty()) return;
  const int parts = fold ? Folds::kCount : 1;
  const Matrix errors =
      sample_.has_errors() ? add_stated_errors(score, 1.0 / parts, noise) : add_residuals(score, 1.0 / parts, noise);
  if (spread == nullptr) return;
  const int segments = segment_count() / parts;
  const double scale = 1 / std::sqrt(segments);
  for (int segment = fold.value_or(0); segment < fold.value_or(0) + segments; ++segment) {
    auto rows = spread->factor.middleRows(segment * segment_rows(), errors.rows());
    rows(Eigen::all, std::span(without_repeats_)) = scale * errors;
  }
}

Matrix BlockNoise::add_stated_errors(const OnAxes& score, double part, ScoreNoise& noise) const {
  Matrix errors(all_.rows(), std::ssize(without_repeats_));
  for (Index column = 0; column < errors.cols(); ++column) {
    const Index k = without_repeats_[column];
    const double mean = score.values.column(k).dot(all_.col(k));
    const double scale = weight(k) * std::sqrt(part);
    errors.col(column) = scale * (score.values.column(k).array() - mean) * sample_.errors(axes_[k]).array();
    noise.add_term(errors.col(column).squaredNorm(), 0, INFINITY);
  }
  return errors;
}

Matrix BlockNoise::add_residuals(const OnAxes& score, double part, ScoreNoise& noise) const {
  const std::vector<kernels::ResidualSums> sums = residual_sums_of(score.influence);
  const double root_of_part = std::sqrt(part);
  const bool are_single_shots = sample_.has_shots();
  Matrix errors(1, std::ssize(without_repeats_));
  ScoreNoise own;
  for (Index column = 0; column < errors.cols(); ++column) {
    const Index k = without_repeats_[column];
    const double share = weight(k) * part;
    const double error = sums[k].error * weight(k) * root_of_part;
    own.add_residual({.error = error,
                      .share = sums[k].share * share,
                      .kept = sums[k].kept * share * part,
                      .unseen = sums[k].unseen * share,
                      .third_cumulant = are_single_shots ? error * error * error : 0});
    errors(0, column) = error;
  }
  noise.add(own);
  return errors;
}

void BlockNoise::fill_segment(const OnAxes& score, Index k, int fold, Matrix& factor) const {
  const double mean = score.values.column(k).dot(all_.col(k));
  factor.col(k).segment(fold * all_.rows(), all_.rows()) = means_[k].sample_error *
                                                           (score.values.column(k).array() - mean) *
                                                           folds_->frequencies(fold, axes_[k]).array().sqrt();
}

Matrix BlockNoise::covariance_of(std::vector<Spread> spreads) const {
  std::vector<Matrix> factors;
  factors.reserve(spreads.size());
  for (Spread& spread : spreads) factors.push_back(std::move(spread.factor));
  Matrix covariance = products_of(factors);
  for (Index k = 0; compares_outcomes() && k < size(); ++k) {
    if (!sample_.shows_variance(axes_[k])) continue;
    const double scale = means_[k].sample_error * means_[k].sample_error;
    for (Index a = 0; a < covariance.rows(); ++a) {
      const Spread& first = spreads[a];
      covariance(a, a) += scale * first.moments[k].variance;
      for (Index b = 0; b < a; ++b) {
        const Spread& second = spreads[b];
        covariance(a, b) +=
            scale * kernels::score_covariance(all_.rows(), first.values.on_axis(k), first.moments[k].mean,
                                              second.values.on_axis(k), second.moments[k].mean, frequencies(k));
      }
    }
  }
  return covariance.selfadjointView<Eigen::Lower>();
}

}  // namespace spintomo::detail
