#include "statistics/calibration.h"

namespace spintomo::detail {
namespace {

// A derivative of which the state's fit leaves less than this share is absorbed by the state.
constexpr double kAbsorbedByState = 1e-10;
// Enough for the steps of each stage to add up to kLargestPulseError at low ranks, and then to converge.
constexpr int kMostGaussNewtonSteps = 25;
// The fit has converged when a step is this many standard errors long, or is lost in rounding.
constexpr double kConverged = 0.05;
constexpr double kNegligibleStep = 1e-9;
// No step turns a harmonic of the highest rank by more than about this many radians.
constexpr double kTrustedPhase = 1;
// Pulses that are further off than this are not what the data say they are.
constexpr double kLargestPulseError = 0.5;

std::vector<Matrix> derivatives_of(const Model& model, const Vector& state,
                                   std::span<const PulseParameter> parameters) {
  const Model::Turnings turnings = model.turnings(state);
  std::vector<Matrix> derivatives;
  for (const PulseParameter parameter : parameters) derivatives.push_back(model.derivative(turnings, parameter));
  return derivatives;
}

std::vector<Matrix> residuals_of(const Design& design, std::vector<Matrix> matrices) {
  for (Matrix& matrix : matrices) matrix = design.residuals(matrix);
  return matrices;
}

Matrix gram_of(const Design& design, const std::vector<Matrix>& matrices) {
  return Matrix::NullaryExpr(std::ssize(matrices), std::ssize(matrices),
                             [&](Index a, Index b) { return design.dot(matrices[a], matrices[b]); });
}

}  // namespace

Calibration::Calibration(const Sample& sample, std::span<const PulseParameter> fitted)
    : parameters(fitted.begin(), fitted.end()),
      derivatives(derivatives_of(sample.model, sample.fit.coefficients, fitted)) {
  const Design& design = sample.design();
  const Matrix residuals = sample.fit.residuals();
  const std::vector<Matrix> visible = residuals_of(design, derivatives);
  std::mt19937_64 engine(1);
  const Matrix draw = noise_draw(sample, residuals, engine);
  const Matrix of_noise = gram_of(design, residuals_of(design, derivatives_of(sample.model, design.fit(draw), fitted)));
  const auto [values, vectors] = symmetric_spectrum(gram_of(design, visible) - of_noise);

  // The variance of a parameter is about this over its information. It is fitted if its error is then below half the
  // plausible one.
  const double noise =
      draw.colwise().squaredNorm().dot(design.weights().cwiseAbs2()) / static_cast<double>(draw.rows() - 1);
  const double absorbed = kAbsorbedByState * gram_of(design, derivatives).trace() + 1e-12;
  const double least = std::max(absorbed, kLeastInformation * noise);
  const Index count = std::ssize(fitted);
  Matrix inverse = Matrix::Zero(count, count);
  undetermined.resize(count, 0);
  for (Index k = 0; k < count; ++k) {
    if (values[k] > std::max(least, bilinear(vectors.col(k), of_noise, vectors.col(k)))) {
      inverse += vectors.col(k).lazyProduct(vectors.col(k).transpose()) / values[k];
    } else {
      undetermined.conservativeResize(count, undetermined.cols() + 1);
      undetermined.rightCols(1) = vectors.col(k);
    }
  }
  const Vector pulls = Vector::NullaryExpr(count, [&](Index k) { return design.dot(visible[k], residuals); });
  step = inverse.lazyProduct(pulls);
  step_length = std::sqrt(std::abs(step.dot(pulls)) / (noise + 1e-300));
  for (Index k = 0; k < count; ++k) {
    Score& score = scores.emplace_back(Score{Vector::Zero(1), {Matrix::Zero(residuals.rows(), residuals.cols())}});
    for (Index other = 0; other < count; ++other) score.extras[0] += inverse(k, other) * visible[other];
    score.extras[0].row(0).setZero();
  }
}

bool Calibration::moves_state(const Sample& sample) const {
  const Design& design = sample.design();
  constexpr double kRounding = 1e-10;
  const double noise = sample.square_error() + kRounding;
  for (Index column = 0; column < undetermined.cols(); ++column) {
    Matrix change;
    for (Index k = 0; k < undetermined.rows(); ++k)
      add_padded(change, kPlausibleError * undetermined(k, column), derivatives[k]);
    if (design.fit(change).squaredNorm() > noise) return true;
  }
  return false;
}

FittedPulses fit_pulses(const Model& model, const Measurements& data, int max_rank,
                        std::span<const PulseParameter> fitted) {
  // Up to this rank, one trusted step covers twice the plausible error.
  constexpr int kFirstRank = 3;
  // A stage only has to come near enough for the next: within this many standard errors, or this share of a full step.
  constexpr double kNearEnough = 3;
  constexpr double kSmallShare = 0.03;
  FittedPulses result{model.pulses()};
  int rank = std::min(kFirstRank, max_rank);
  for (int steps = 0; steps < kMostGaussNewtonSteps; ++steps) {
    const Model moved = model.with(result.pulses);
    const LinearFit fit = fit_linear(moved, data, rank);
    if (fit.design->max_rank() < rank) {
      // The detector hides the rest.
      rank = fit.design->max_rank();
      max_rank = rank;
    }
    // Averaged leverages do for a draw of the noise.
    const Calibration linearised({moved, data, fit, std::make_shared<const Leverage>(fit.design->make_leverage(0))},
                                 fitted);
    const double size = linearised.step.cwiseAbs().maxCoeff();
    const double longest = kTrustedPhase / (rank + 2);
    const double damping = size > longest ? longest / size : 1;
    for (std::size_t k = 0; k < fitted.size(); ++k) {
      double& value = result.pulses.*fitted[k];
      value += damping * linearised.step[static_cast<Index>(k)];
      if (std::abs(value - model.pulses().*fitted[k]) > kLargestPulseError) return {model.pulses(), false};
    }
    if (rank == max_rank && (linearised.step_length < kConverged || size < kNegligibleStep))
      return {result.pulses, true};
    if (linearised.step_length < kNearEnough || size < kSmallShare * longest) rank = std::min(3 * rank, max_rank);
  }
  return result;
}

}  // namespace spintomo::detail
