#include "statistics/held_out.h"

#include "support/random.h"

namespace spintomo::detail {
namespace {

// In opposite pairs, and enough of those to span the most estimates. They are then exact for a quadratic function.
constexpr Index kDraws = 32;
// The nine spin numbers are the most that are split together.
constexpr Index kMostEstimates = 10;
// The worst case is the length r of a unit normal vector in the plane, whose true value is zero. Its 97.5% point is
// r = 2.72, where the held-out estimate is r − 7/(6r) = 2.29 and the tangents scatter by 1/(3r²) = 0.045. So the
// variance must grow by (2.29/1.96)² − 1 there, which is eight times that scatter. Far from the kink the scatter
// vanishes.
constexpr double kTailWidening = 0.37;
constexpr double kTailWeight = 8;

// Seeded normal numbers in opposite pairs, made to have exactly the unit covariance.
Matrix standard_draws() {
  std::mt19937_64 engine(1);
  Matrix half(kMostEstimates, kDraws / 2);
  for (double& value : half.reshaped()) {
    value = -6;  // The sum of twelve uniform numbers is the same with every standard library.
    for (int k = 0; k < 12; ++k) value += random_fraction(engine);
  }
  Matrix draws(kMostEstimates, kDraws);
  draws << half, -half;
  return product(inverse_cholesky_factor(outer_product(draws, draws) / kDraws).value(), draws);
}

// L with L Lᵀ = matrix, which may be singular.
Matrix cholesky_factor(const Matrix& matrix) {
  Matrix factor = Matrix::Zero(matrix.rows(), matrix.cols());
  for (Index c = 0; c < matrix.cols(); ++c) {
    const Index below = matrix.rows() - c;
    const double pivot = matrix(c, c) - factor.row(c).squaredNorm();
    if (!(pivot > 1e-12 * matrix(c, c))) continue;
    const Vector column = matrix.col(c).tail(below) - factor.bottomRows(below).lazyProduct(factor.row(c).transpose());
    factor.col(c).tail(below) = column / std::sqrt(pivot);
  }
  return factor;
}

}  // namespace

// Pilots that share two of their three folds scatter about their mean with a quarter of their variance.
double noise_share_of(std::span<const Vector> probes) {
  const Index size = probes[0].size() - 1;
  Vector mean = Vector::Zero(size);
  double square = 0;
  for (const Vector& probe : probes) {
    mean += probe.tail(size) / Folds::kCount;
    square += probe.tail(size).squaredNorm() / Folds::kCount;
  }
  return square > 0 ? std::clamp(Folds::kCount * (1 - mean.squaredNorm() / square), 0.0, 1.0) : 0;
}

std::optional<LowerBound> held_out_bound(const Scorer& scorer,
                                         const std::function<Vector(const Projection&)>& tangent) {
  std::vector<Vector> probes(Folds::kCount);
  scorer.for_each_pilot([&](int fold, const Projection& nearest) { probes[fold] = tangent(nearest); });
  const LinearEstimate estimate = scorer.held_out(probes);
  ScoreNoise noise = scorer.noise_of(estimate);
  // Each fold helps to choose the others' tangents, so the part of the variance that is due to their noise doubles.
  noise.scale_variance(1 + noise_share_of(probes));
  const std::optional<Interval> interval = scorer.interval(estimate, noise);
  return interval ? std::optional(LowerBound{estimate.value, interval->standard_error, interval->low}) : std::nullopt;
}

Fission::Fission(const Vector& estimate, const Matrix& covariance) : estimate_(estimate), covariance_(covariance) {
  static const Matrix kStandard = standard_draws();
  errors_ = cholesky_factor(covariance).lazyProduct(kStandard.topRows(estimate.size()));
}

Fission::HeldOut Fission::of(const Function& function) const {
  const double root = std::sqrt(Folds::kCount - 1);
  Matrix gradients(estimate_.size(), kDraws);
  Vector pilot;
  Vector gradient;
  double sum = 0;
  for (Index k = 0; k < kDraws; ++k) {
    pilot = estimate_ - errors_.col(k) / root;
    const double at_pilot = function(pilot, gradient);
    // The held-out point lies `root` errors beyond the estimate, on the other side.
    sum += at_pilot + (root + 1 / root) * gradient.dot(errors_.col(k));
    gradients.col(k) = gradient;
  }
  HeldOut result{sum / kDraws, gradients.rowwise().mean()};
  gradients.colwise() -= result.gradient;
  const double scatter = product(covariance_, gradients).cwiseProduct(gradients).sum() / kDraws;
  const double variance = std::max(bilinear(result.gradient, covariance_, result.gradient), 0.0) + scatter;
  result.tail_variance = variance + std::min(kTailWeight * scatter, kTailWidening * variance);
  return result;
}

}  // namespace spintomo::detail
