#include "statistics/adapted_scores.h"

#include "model/blocks.h"
#include "statistics/scores.h"

namespace spintomo::detail {
namespace {

// The least share of white noise in a pilot, which keeps every score finite.
constexpr double kLeastNoise = 0.01;
// It only bounds the time, as an early stop is still unbiased.
constexpr int kMostScoreSteps = 60;
// The search stops after two steps in a row that each take off less than this share of the variance.
constexpr double kLeastVarianceDrop = 2e-3;

Matrix with_noise(const Model& model, const Matrix& probabilities, double noise_share) {
  const double share = std::clamp(noise_share, kLeastNoise, 1.0);
  Matrix mixed = ((1 - share) * probabilities.cwiseMax(0)).colwise() + share * model.white_noise();
  return mixed * mixed.colwise().sum().cwiseInverse().asDiagonal();
}

// Half the gradient of the variance in the influence, for the product Design::dot.
Matrix times_covariance(const Sample& sample, const Matrix& probabilities, const Matrix& influence) {
  if (sample.model.detector().reads_signals() && !sample.has_shots()) {
    // The noise of a signal does not depend on the state. Without errors it is what the weights say.
    Matrix pulls = influence;
    for (Index axis = 0; sample.has_errors() && axis < pulls.cols(); ++axis)
      pulls.col(axis) *= sample.design().weights()[axis] * stated_covariance(sample.data, sample.fit, axis).trace();
    return pulls;
  }
  Matrix scores = sample.fit.moment_map.to_levels(influence);
  for (Index axis = 0; axis < scores.cols(); ++axis) {
    const double per_shot = sample.has_shots() ? sample.design().weights()[axis] / sample.shots(axis) : 1;
    const double mean = scores.col(axis).dot(probabilities.col(axis));
    scores.col(axis) = per_shot * probabilities.col(axis).array() * (scores.col(axis).array() - mean);
  }
  return sample.fit.moment_map.to_ranks(scores);
}

}  // namespace

Matrix noisy_probabilities(const Model& model, const Vector& coefficients, double noise_share) {
  return with_noise(model, model.probabilities(coefficients), noise_share);
}

Matrix pilot_probabilities(const Sample& sample, const Vector& estimate) {
  const StateSpace& space = sample.space();
  if (sample.fit.complete()) {
    const Projection nearest(space.state_of(estimate));
    const Vector physical = space.coefficients_of(nearest.state());
    return noisy_probabilities(sample.model, physical, (physical - estimate).norm());
  }
  // What the axes leave open would spoil a projection, so the noise is judged by the probabilities that it made
  // negative.
  const Matrix fitted = sample.model.probabilities(estimate);
  const double negative = -fitted.cwiseMin(0).sum() / static_cast<double>(fitted.cols());
  // Noise of the share s lifts an outcome by s/d, so this undoes a negative one of up to four levels. It affects only
  // the width.
  constexpr double kNoisePerNegativeWeight = 4;
  const double of_shots = std::sqrt(sample.fit.noise * static_cast<double>(sample.design().determined_parameters()));
  return with_noise(sample.model, fitted, std::max(kNoisePerNegativeWeight * negative, of_shots));
}

Matrix frequencies_of_other_folds(const Sample& sample, const Folds& folds, int fold) {
  const auto all = frequency_matrix(sample.data);
  Matrix others = (all - folds.frequencies(fold)).cwiseMax(0);
  for (Index axis = 0; axis < others.cols(); ++axis) {
    // White noise worth one shot among few, and ever less among many, as its tails would outweigh a squeezed variance.
    const double shots = sample.shots(axis);
    if (!sample.shows_variance(axis)) others.col(axis).setZero();
    others.col(axis).array() += std::pow(1 + shots, -1.5) / static_cast<double>(all.rows());
    others.col(axis) /= others.col(axis).sum();
  }
  return others;
}

double variance_under(const Sample& sample, const Matrix& probabilities, const Matrix& influence) {
  return sample.design().dot(times_covariance(sample, probabilities, influence), influence);
}

Matrix variance_reduction(const Sample& sample, const Matrix& probabilities, const Matrix& influence) {
  const Design& design = sample.design();
  Matrix slope = times_covariance(sample, probabilities, influence);
  double variance = design.dot(slope, influence);
  Matrix extra = Matrix::Zero(slope.rows(), slope.cols());
  Matrix direction = extra;
  const double least_length = 1e-16 * design.dot(slope, slope);
  double previous = INFINITY;
  int idle_steps = 0;
  for (int step = 0; step < kMostScoreSteps && idle_steps < 2; ++step) {
    slope = design.residuals(slope);
    const double length = design.dot(slope, slope);
    if (!(length > least_length)) break;
    direction = length / previous * direction - slope;
    previous = length;
    const Matrix bend = times_covariance(sample, probabilities, direction);
    const double curvature = design.dot(direction, bend);
    if (!(curvature > 0)) break;
    const double stride = length / curvature;
    extra += stride * direction;
    slope += stride * bend;
    const double gain = stride * length;
    variance -= gain;
    idle_steps = gain < kLeastVarianceDrop * variance ? idle_steps + 1 : 0;
  }
  extra.row(0).setZero();
  return extra;
}

}  // namespace spintomo::detail
