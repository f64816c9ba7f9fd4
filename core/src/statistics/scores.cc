#include "statistics/scores.h"

#include "sphere/ring_transform.h"
#include "statistics/quadratic_scores.h"

namespace spintomo::detail {
namespace {

using Column = Eigen::Ref<const Vector>;

// The moments of a score about its mean under `all`, with its values weighted by `part`.
kernels::ScoreMoments moments_in_part(const Column& scores, const Column& all, const Column& part) {
  const double mean = scores.dot(all);
  const auto offsets = scores.array() - mean;
  return {(part.array() * offsets.square()).sum(), (part.array() * offsets.cube()).sum(), -offsets.minCoeff(),
          offsets.maxCoeff()};
}

// What some axes add to the noise of all scores.
struct Part {
  std::vector<ScoreNoise> each;
  Matrix covariance;
  // For each score, its derivative in the elements of a readout matrix that was measured.
  std::vector<Matrix> readout_gradients;
};

// The noise of scores on the axes of one block.
class BlockNoise {
 public:
  BlockNoise(const Sample& sample, const Folds* folds, const std::optional<QuadraticScores>& quadratic,
             std::span<const Index> axes, const Matrix* fitted)
      : sample_(sample),
        folds_(folds),
        quadratic_(quadratic),
        axes_(axes),
        fitted_(fitted),
        all_(frequency_matrix(sample.data)) {
    means_.reserve(axes.size());
    pairs_.reserve(quadratic ? axes.size() : 0);
    for (Index k = 0; k < std::ssize(axes); ++k) {
      means_.emplace_back(weight(k), std::max(sample.shots(axes[k]), 2.0));
      all_show_variance_ = all_show_variance_ && sample.shows_variance(axes[k]);
    }
    for (std::size_t k = 0; quadratic && k < axes.size(); ++k)
      pairs_.push_back(quadratic->on_axis(&all_.coeffRef(0, axes[k]), &sample.fit.moments.coeffRef(0, axes[k])));
    if (sample.model.detector().calibration_shots().size() > 0)
      levels_ = sample.model.detector().undone(all_(Eigen::all, axes)) * sample.design().weights()(axes).asDiagonal();
  }

  // Adds one more score to `part`. If `factor` is given it becomes a matrix whose products with those of other scores,
  // summed over all elements, are their covariances.
  void add(const Score& score, Matrix& plain, Index first_rank, Part& part, Matrix* factor) const {
    ScoreNoise& noise = part.each.emplace_back();
    const auto count = static_cast<int>(std::max<std::size_t>(score.extras.size(), 1));
    const Index rows = quadratic_ ? 2 : all_.rows();
    if (factor != nullptr) factor->setZero(rows * (folds_ != nullptr ? Folds::kCount : 1), std::ssize(axes_));
    if (levels_.size() > 0) part.readout_gradients.emplace_back(Matrix::Zero(all_.rows(), levels_.rows()));
    std::vector<kernels::ScoreMoments> sums(count > 1 ? axes_.size() : 0);
    for (int fold = 0; fold < count; ++fold) {
      Matrix with_extra;
      if (!score.extras.empty()) {
        with_extra = score.extras[fold](Eigen::all, axes_);
        add_padded(with_extra, 1, plain);
      }
      const Matrix& influence = score.extras.empty() ? plain : with_extra;
      const Matrix scores = (sample_.has_shots() && !quadratic_) || sample_.has_errors() || levels_.size() > 0
                                ? levels_of(influence, score.extras.empty() ? first_rank : 0)
                                : Matrix();
      if (levels_.size() > 0) part.readout_gradients.back() -= outer_product(scores, levels_) / count;
      if (all_show_variance_ && count == 1) return add_counted(influence, scores, noise, factor);
      for (Index k = 0; k < std::ssize(axes_); ++k) {
        if (!sample_.shows_variance(axes_[k])) {
          const Vector errors = sample_.has_errors() ? add_stated(k, scores, count, noise)
                                                     : Vector::Constant(1, add_residual(k, influence, count, noise));
          for (int f = count > 1 ? fold : 0; factor != nullptr && f < (count > 1 ? fold + 1 : factor->rows() / rows);
               ++f)
            factor->col(k).segment(f * rows, errors.size()) =
                errors * (count > 1 ? 1 : 1 / std::sqrt(factor->rows() / rows));
        } else if (factor != nullptr) {
          fill_factor(k, influence, scores, count > 1 ? std::optional(fold) : std::nullopt, *factor);
        }
        if (!sample_.has_shots()) continue;
        if (count == 1) {
          add_shots(k, quadratic_ ? quadratic_moments(k, influence) : whole_moments(k, scores), noise);
          continue;
        }
        const kernels::ScoreMoments own =
            moments_in_part(scores.col(k), all_.col(axes_[k]), folds_->frequencies(fold).col(axes_[k]));
        sums[k] = {sums[k].variance + own.variance, sums[k].third + own.third, sums[k].below + own.below / count,
                   sums[k].above + own.above / count};
        if (fold + 1 == count) add_shots(k, sums[k], noise);
      }
    }
  }

 private:
  double weight(Index k) const { return sample_.design().weights()[axes_[k]]; }
  static double second(const Matrix& influence, Index k) { return influence.rows() > 2 ? influence(2, k) : 0; }

  // What does not change under turns about z, such as the parity, has one score for a whole ring.
  Matrix levels_of(const Matrix& influence, Index first_rank) const {
    const RankMatrix& map = sample_.fit.moment_map;
    Index alike = 1;
    while (alike < influence.cols() && influence.col(alike) == influence.col(0)) ++alike;
    if (alike < influence.cols()) return map.to_levels(influence, first_rank);
    const Vector one = map.to_levels(influence.leftCols(1), first_rank);
    Matrix levels(one.size(), alike);
    for (Index k = 0; k < alike; ++k) levels.col(k) = one;
    return levels;
  }

  kernels::ScoreMoments quadratic_moments(Index k, const Matrix& influence) const {
    return quadratic_->of(influence(1, k), second(influence, k), pairs_[k], &sample_.fit.moments.coeffRef(0, axes_[k]));
  }
  kernels::ScoreMoments whole_moments(Index k, const Matrix& scores) const {
    return kernels::score_moments(scores.rows(), scores.col(k).data(), &all_.coeffRef(0, axes_[k]));
  }

  // The usual case, without the others' branches.
  void add_counted(const Matrix& influence, const Matrix& scores, ScoreNoise& total, Matrix* factor) const {
    ScoreNoise noise;
    for (Index k = 0; quadratic_ && k < std::ssize(axes_); ++k)
      noise.add_mean(quadratic_moments(k, influence), means_[k]);
    for (Index k = 0; !quadratic_ && k < std::ssize(axes_); ++k) noise.add_mean(whole_moments(k, scores), means_[k]);
    for (Index k = 0; factor != nullptr && k < std::ssize(axes_); ++k) fill_factor(k, influence, scores, {}, *factor);
    total = noise;
  }

  void add_shots(Index k, const kernels::ScoreMoments& moments, ScoreNoise& noise) const {
    if (sample_.shows_variance(axes_[k])) return noise.add_mean(moments, means_[k]);
    noise.add_jumps(weight(k) * moments.below, weight(k) * moments.above);
  }

  // One of `count` equal parts of the variance that the given errors imply. Returns each outcome's part in its root.
  Vector add_stated(Index k, const Matrix& scores, int count, ScoreNoise& noise) const {
    const auto offsets = scores.col(k).array() - scores.col(k).dot(all_.col(axes_[k]));
    Vector errors = weight(k) / std::sqrt(count) * offsets * sample_.errors(axes_[k]).array();
    noise.add_term(errors.squaredNorm(), 0, INFINITY);
    return errors;
  }

  // One of `count` equal parts of the variance. Returns its root, with a sign.
  double add_residual(Index k, const Matrix& influence, int count, ScoreNoise& noise) const {
    const auto shares = sample_.residual_share(axes_[k]);
    double error = 0;
    double share = 0;
    double kept = 0;
    double blind = 0;
    for (Index rank = 1; rank < influence.rows(); ++rank) {
      const double part = weight(k) * influence(rank, k) * influence(rank, k) / count;
      share += part;
      kept += part * shares[rank];
      if (shares[rank] < Sample::kLeastResidualShare) {
        blind += part;
      } else {
        error +=
            influence(rank, k) * (sample_.fit.moments(rank, axes_[k]) - (*fitted_)(rank, k)) / std::sqrt(shares[rank]);
      }
    }
    error *= weight(k) / std::sqrt(count);
    noise.add_residual(error, share, kept / count, blind, sample_.has_shots());
    return error;
  }

  const Matrix& roots() const {
    if (roots_.size() > 0) return roots_;
    roots_.resize(all_.rows(), std::ssize(axes_));
    for (Index k = 0; k < roots_.cols(); ++k) roots_.col(k) = all_.col(axes_[k]).cwiseSqrt();
    return roots_;
  }

  void fill_factor(Index k, const Matrix& influence, const Matrix& scores, std::optional<int> fold,
                   Matrix& factor) const {
    const double scale = means_[k].sample_error;
    if (quadratic_) {
      // Cholesky's factor of the two moments' covariance.
      const kernels::PairMoments& pair = pairs_[k];
      const double root = std::sqrt(pair.uu);
      const double link = root > 0 ? pair.uv / root : 0;
      factor(0, k) = scale * (influence(1, k) * root + second(influence, k) * link);
      factor(1, k) = scale * second(influence, k) * std::sqrt(std::max(pair.vv - link * link, 0.0));
      return;
    }
    const auto offsets = scale * (scores.col(k).array() - scores.col(k).dot(all_.col(axes_[k])));
    if (folds_ == nullptr) factor.col(k) = offsets * roots().col(k).array();
    for (int f = fold.value_or(0); folds_ != nullptr && f <= fold.value_or(Folds::kCount - 1); ++f)
      factor.col(k).segment(f * all_.rows(), all_.rows()) =
          offsets * folds_->frequencies(f).col(axes_[k]).array().sqrt();
  }

  const Sample& sample_;
  const Folds* folds_;
  const std::optional<QuadraticScores>& quadratic_;
  std::span<const Index> axes_;
  const Matrix* fitted_;
  Eigen::Map<const Matrix> all_;
  std::vector<WeightedMean> means_;
  bool all_show_variance_ = true;
  std::vector<kernels::PairMoments> pairs_;
  mutable Matrix roots_;  // Of the frequencies.
  Matrix levels_;         // The weight times the chance of each true level.
};

Matrix products_of(const std::vector<Matrix>& factors) {
  Matrix products(factors.size(), factors.size());
  for (Index a = 0; a < products.rows(); ++a) {
    for (Index b = 0; b <= a; ++b) products(a, b) = products(b, a) = factors[a].cwiseProduct(factors[b]).sum();
  }
  return products;
}

// Each column of a measured readout matrix is one more mean of a score, over its calibration shots.
void add_calibration(const Detector& detector, const std::vector<Matrix>& gradients, Noises& noises) {
  std::vector<Matrix> factors;
  for (std::size_t s = 0; s < gradients.size(); ++s) {
    Matrix factor(gradients[s].rows(), gradients[s].cols());
    for (Index level = 0; level < factor.cols(); ++level) {
      const auto read = detector.matrix().col(level);
      const auto scores = gradients[s].col(level);
      const WeightedMean mean(1, std::max(detector.calibration_shots()[level], 2.0));
      noises.each[s].add_mean(moments_in_part(scores, read, read), mean);
      factor.col(level) = (scores.array() - scores.dot(read)) * (read.array() * mean.variance_factor).sqrt();
    }
    if (std::ssize(factors) < noises.covariance.rows()) factors.push_back(std::move(factor));
  }
  noises.covariance += products_of(factors);
}

}  // namespace

void Score::add(double factor, const Score& other) {
  add_padded(coefficients, factor, other.coefficients);
  if (other.extras.empty() || factor == 0) return;
  if (extras.size() < other.extras.size())
    extras.resize(other.extras.size(), extras.empty() ? Matrix() : Matrix(extras[0]));
  for (std::size_t f = 0; f < extras.size(); ++f) add_padded(extras[f], factor, other.extras[f % other.extras.size()]);
}

double Score::response(const Design& design, const Matrix& change) const {
  double sum = design.dot(design.transform().by_rank(coefficients), change);
  for (const Matrix& extra : extras) sum += design.dot(extra, change) / static_cast<double>(extras.size());
  return sum;
}

Noises noise_of(const Sample& sample, std::span<const Score* const> scores, Index joint, const Folds* folds) {
  if (scores.empty()) return {};
  const Design& design = sample.design();
  std::vector<Vector> vectors;
  std::vector<Index> first_ranks;
  vectors.reserve(scores.size() + 1);
  bool low = design.max_rank() >= 2 && sample.model.detector().perfect() && sample.has_shots();
  bool folded = false;
  for (const Score* score : scores) {
    // Rank 0 is the same for every shot.
    Vector& vector = vectors.emplace_back(Vector::Zero(std::max(sample.space().start(2), score->coefficients.size())));
    vector.head(score->coefficients.size()) = score->coefficients;
    vector[0] = 0;
    first_ranks.push_back(sample.space().of_particles() ? 0 : RingTransform::Support(vector).first_rank);
    folded = folded || score->extras.size() > 1;
    low = low && !folded && vector.size() <= sample.space().start(3) &&
          (score->extras.empty() || score->extras[0].rows() <= 3);
  }
  const bool needs_residuals = !sample.has_shots() || std::ranges::count(sample.data.shots(), 1.0) > 0;
  if (needs_residuals) vectors.push_back(sample.fit.coefficients);
  std::optional<QuadraticScores> quadratic;
  if (low) quadratic.emplace(sample.fit);

  // One part a block, so that the sums do not depend on the order in which blocks are taken.
  std::vector<Part> parts(design.transform().block_count());
  design.transform().for_each_block(vectors, [&](const Block& block, std::span<Matrix> influences) {
    const BlockNoise noise(sample, folded ? folds : nullptr, quadratic, block.members, &influences.back());
    std::vector<Matrix> factors(joint);
    parts[block.index].each.reserve(scores.size());
    for (Index s = 0; s < std::ssize(scores); ++s)
      noise.add(*scores[s], influences[s], first_ranks[s], parts[block.index], s < joint ? &factors[s] : nullptr);
    parts[block.index].covariance = products_of(factors);
  });

  Noises noises{std::vector<ScoreNoise>(scores.size()), Matrix::Zero(joint, joint)};
  std::vector<Matrix> gradients(parts[0].readout_gradients.size());
  for (const Part& part : parts) {
    for (std::size_t s = 0; s < scores.size(); ++s) noises.each[s].add(part.each[s]);
    for (std::size_t s = 0; s < gradients.size(); ++s) add_padded(gradients[s], 1, part.readout_gradients[s]);
    noises.covariance += part.covariance;
  }
  if (!gradients.empty()) add_calibration(sample.model.detector(), gradients, noises);
  return noises;
}

}  // namespace spintomo::detail
