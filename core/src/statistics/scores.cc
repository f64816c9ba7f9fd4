#include "statistics/scores.h"

#include "statistics/block_noise.h"
#include "statistics/repeats.h"

namespace spintomo::detail {
namespace {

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

// Whether the score is a f₁(m) + b f₂(m) on every axis, for all shots alike.
bool is_quadratic(const StateSpace& space, const Score& score) {
  if (score.coefficients.size() > space.start(3) || score.differs_by_fold()) return false;
  return score.extras.empty() || score.extras[0].rows() <= 3;
}

// So that its influence has a row beyond the trace.
Vector reaching_rank_one(const StateSpace& space, const Vector& coefficients) {
  Vector part = Vector::Zero(std::max(space.start(2), coefficients.size()));
  part.head(coefficients.size()) = coefficients;
  return part;
}

void add_scatter(const Repeats& repeats, std::span<const Score* const> scores, Noises& noises) {
  Matrix errors(repeats.count(), noises.covariance.rows());
  for (Index s = 0; s < std::ssize(scores); ++s) {
    const ClusterErrors own = repeats.errors_of(*scores[s]);
    noises.each[s].set_scatter(own.scatter);
    if (s < errors.cols()) errors.col(s) = own.errors;
  }
  if (errors.cols() > 0) noises.covariance = larger_covariance(noises.covariance, inner_product(errors, errors));
}

Noises sum_of(const Sample& sample, std::span<const Score* const> scores, const std::vector<BlockNoise::Part>& parts) {
  const Index joint = parts[0].covariance.rows();
  Noises noises{std::vector<ScoreNoise>(parts[0].each.size()), Matrix::Zero(joint, joint)};
  std::vector<Matrix> gradients(parts[0].readout_gradients.size());
  for (const BlockNoise::Part& part : parts) {
    for (std::size_t s = 0; s < part.each.size(); ++s) noises.each[s].add(part.each[s]);
    for (std::size_t s = 0; s < gradients.size(); ++s) add_padded(gradients[s], 1, part.readout_gradients[s]);
    noises.covariance += part.covariance;
  }
  if (sample.repeats != nullptr) add_scatter(*sample.repeats, scores, noises);
  if (!gradients.empty()) add_calibration(sample.model.detector(), gradients, noises);
  return noises;
}

}  // namespace

void Score::add(double factor, const Score& other) {
  add_padded(coefficients, factor, other.coefficients);
  if (factor == 0) return;
  by_fold.resize(std::max(by_fold.size(), other.by_fold.size()));
  for (std::size_t f = 0; f < other.by_fold.size(); ++f) add_padded(by_fold[f], factor, other.by_fold[f]);
  if (other.extras.empty()) return;
  if (extras.size() < other.extras.size())
    extras.resize(other.extras.size(), extras.empty() ? Matrix() : Matrix(extras[0]));
  for (std::size_t f = 0; f < extras.size(); ++f) add_padded(extras[f], factor, other.extras[f % other.extras.size()]);
}

Matrix Score::influence(const Design& design, int fold) const {
  Vector own = coefficients;
  if (!by_fold.empty()) add_padded(own, 1, by_fold[fold]);
  Matrix sum = design.map().forward(own);
  if (!extras.empty()) add_padded(sum, 1, extras[fold % extras.size()]);
  return sum;
}

double Score::response(const Design& design, const Matrix& change) const {
  Vector mean = coefficients;
  for (const Vector& own : by_fold) add_padded(mean, 1.0 / Folds::kCount, own);
  return design.dot(design.map().forward(mean), change) + of_extras(design, change);
}

double Score::of_extras(const Design& design, const Matrix& change) const {
  double sum = 0;
  for (const Matrix& extra : extras) sum += design.dot(extra, change) / static_cast<double>(extras.size());
  return sum;
}

Noises noise_of(const Sample& sample, std::span<const Score* const> scores, Index joint, const Folds* folds) {
  if (scores.empty()) return {};
  const Design& design = sample.design();
  const StateSpace& space = sample.space();
  std::vector<Vector> vectors;
  vectors.reserve(scores.size() + 1);
  for (const Score* score : scores) {
    vectors.push_back(reaching_rank_one(space, score->coefficients));
    std::ranges::copy(score->by_fold, std::back_inserter(vectors));
  }
  const bool are_quadratic = std::ranges::all_of(scores, [&](const Score* each) { return is_quadratic(space, *each); });
  const bool reads_moments = design.by_rank() != nullptr && design.max_rank() >= 2 && sample.model.detector().perfect();
  const BlockNoise::Kind kind =
      are_quadratic && reads_moments && sample.has_shots() ? BlockNoise::Kind::kQuadratic : BlockNoise::Kind::kAny;
  if (!sample.has_shots() || std::ranges::count(sample.data.shots(), 1.0) > 0) {
    const Vector& fit = sample.fit.coefficients;
    vectors.emplace_back(fit.head(kind == BlockNoise::Kind::kQuadratic ? space.start(3) : fit.size()));
  }
  const Folds* needed_folds = std::ranges::any_of(scores, &Score::differs_by_fold) ? folds : nullptr;

  // One part a block, so that the sums do not depend on the order in which blocks are taken.
  std::vector<BlockNoise::Part> parts(design.map().block_count());
  design.map().for_each_block(vectors, [&](const Block& block, std::span<Matrix> influences) {
    const BlockNoise noise(sample, needed_folds, kind, block.members, influences.back());
    parts[block.index] = noise.of(scores, influences, joint);
  });
  return sum_of(sample, scores, parts);
}

}  // namespace spintomo::detail
