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
    all_show_variance_ = all_show_variance_ && shows_variance;
  }
  if (!all_show_variance_ && !sample.has_errors()) studentise(sample.fit.moments.on(axes, fitted.rows()) - fitted);
  if (kind == Kind::kQuadratic) quadratic_.emplace(sample.fit, axes, all_, means_);
  if (sample.model.detector().calibration_shots().size() == 0) return;
  levels_ = sample.levels(axes) * sample.design().weights()(axes).asDiagonal();
}

void BlockNoise::studentise(const Matrix& residuals) {
  studentised_ = residuals;
  residual_shares_.resizeLike(residuals);
  for (Index k = 0; k < size(); ++k) {
    if (sample_.leverage->has_frames()) studentised_.col(k) = sample_.in_frame(axes_[k], residuals.col(k));
    residual_shares_.col(k) = sample_.residual_share(axes_[k]).head(residuals.rows());
  }
  studentised_.array() /= residual_shares_.array().max(Sample::kLeastResidualShare).sqrt();
  const auto is_unseen = residual_shares_.array() < Sample::kLeastResidualShare;
  has_unseen_ = is_unseen.any();
  if (has_unseen_) studentised_ = is_unseen.select(0, studentised_);
}

Index BlockNoise::segment_rows() const {
  if (quadratic_) return 2;
  if (!compares_outcomes()) return all_.rows();
  return all_show_variance_ ? 0 : 1;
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
  for (Index k = 0; !all_show_variance_ && k < size(); ++k) {
    if (!sample_.shows_variance(axes_[k])) add_without_repeats(score, k, std::nullopt, noise, spread);
  }
}

void BlockNoise::add_by_fold(const Score& score, std::span<const Matrix> plain, Part& part, Spread* spread) const {
  ScoreNoise& noise = part.each.back();
  std::vector<kernels::ScoreMoments> sums(axes_.size());
  Vector values;
  for (int fold = 0; fold < Folds::kCount; ++fold) {
    const Matrix influence = influence_of(score, plain, fold);
    const OnAxes own = on_axes(influence);
    if (levels_.size() > 0) part.readout_gradients.back() -= outer_product(own.values.all(), levels_) / Folds::kCount;
    for (Index k = 0; k < size(); ++k) {
      if (!sample_.shows_variance(axes_[k])) {
        add_without_repeats(own, k, fold, noise, spread);
      } else if (spread != nullptr) {
        fill_segment(own, k, fold, spread->factor);
      }
      if (!sample_.has_shots()) continue;
      values = own.values.column(k);
      const kernels::ScoreMoments in_fold =
          sample_.shows_variance(axes_[k]) ? moments_in_part(values, all_.col(k), folds_->frequencies(fold, axes_[k]))
                                           : moments_in_part(values, all_.col(k), all_.col(k));
      sums[k].variance += in_fold.variance;
      sums[k].third += in_fold.third;
      sums[k].below += in_fold.below / Folds::kCount;
      sums[k].above += in_fold.above / Folds::kCount;
    }
  }
  for (Index k = 0; sample_.has_shots() && k < size(); ++k) noise.add_mean(sums[k], means_[k]);
}

// Adds an axis's variance, or one fold's equal part of it, from its stated errors or else from its residual.
void BlockNoise::add_without_repeats(const OnAxes& score, Index k, std::optional<int> fold, ScoreNoise& noise,
                                     Spread* spread) const {
  const int parts = fold ? Folds::kCount : 1;
  const auto fill_segments = [&](const auto& errors) {
    const int segments = segment_count() / parts;
    for (int f = fold.value_or(0); spread != nullptr && f < fold.value_or(0) + segments; ++f)
      spread->factor.col(k).segment(f * segment_rows(), errors.size()) = errors / std::sqrt(segments);
  };
  if (!sample_.has_errors()) {
    const ScoreNoise::Residual residual = residual_of(score.influence, k, parts);
    noise.add_residual(residual);
    fill_segments(Vector::Constant(1, residual.error));
    return;
  }
  const double mean = score.values.column(k).dot(all_.col(k));
  const double scale = weight(k) / std::sqrt(parts);
  const Vector errors = scale * (score.values.column(k).array() - mean) * sample_.errors(axes_[k]).array();
  noise.add_term(errors.squaredNorm(), 0, INFINITY);
  fill_segments(errors);
}

ScoreNoise::Residual BlockNoise::residual_of(const Matrix& influence, Index k, int parts) const {
  const Vector in_frame = sample_.leverage->has_frames() ? sample_.in_frame(axes_[k], influence.col(k)) : Vector();
  const Index rows = influence.rows() - 1;
  const Eigen::Map<const Eigen::ArrayXd> own((in_frame.size() > 0 ? in_frame.data() : influence.col(k).data()) + 1,
                                             rows);
  const auto left = residual_shares_.col(k).segment(1, rows).array();
  ScoreNoise::Residual residual;
  residual.share = own.square().sum();
  residual.kept = (own.square() * left).sum();
  residual.error = (own * studentised_.col(k).segment(1, rows).array()).sum();
  if (has_unseen_) residual.unseen = (left < Sample::kLeastResidualShare).select(own.square(), 0).sum();
  const double part = 1.0 / parts;
  residual.share *= weight(k) * part;
  residual.kept *= weight(k) * part * part;
  residual.unseen *= weight(k) * part;
  residual.error *= weight(k) * std::sqrt(part);
  if (sample_.has_shots()) residual.third_cumulant = residual.error * residual.error * residual.error;
  return residual;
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
