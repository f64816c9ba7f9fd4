#include "estimate/maximum_likelihood.h"
#include "model/blocks.h"
#include "support/minimise.h"

namespace spintomo::detail {
namespace {

// After this many evaluations for each block, the projected gradient gains more than L-BFGS does.
constexpr int kEvaluationsPerBlock = 200;
// On a lopsided likelihood it crawls, so it is the last resort.
constexpr int kLopsidedEvaluations = 2000;
// The least and the most white noise in the start.
constexpr double kLeastStartNoise = 1e-14;
constexpr double kMostNoise = 0.3;
// The first step, over the size of the smallest column.
constexpr double kFirstStep = 0.1;

// Real and imaginary parts interleaved, as in the optimiser's vector.
Eigen::Map<Matrix> as_real(Operator& matrix) {
  return {reinterpret_cast<double*>(matrix.data()), 2 * matrix.rows(), matrix.cols()};
}

// The optimiser's variables are the columns of A, each divided by a scale. The curvature along a column grows with its
// weight in ρ, and the scales even that out.
class FactoredAscent {
 public:
  FactoredAscent(const Likelihood& likelihood, const Blocks& start, double least_noise) : likelihood_(likelihood) {
    const Projection nearest(start);
    const auto levels = static_cast<double>(nearest.levels);
    // A column that starts at zero stays there, so each gets some weight: as much as the projection cut off.
    const double noise = std::clamp(nearest.distance, least_noise, kMostNoise);
    first_step_ = kFirstStep * std::sqrt(noise / levels);
    for (const auto& [values, vectors] : nearest.spectra) {
      const Eigen::ArrayXd weights = (1 - noise) * values.array() + noise / levels;
      const Vector& scales = scales_.emplace_back((weights + 0.5 / levels).rsqrt());
      Operator& scaled = factor_.emplace_back(vectors * weights.sqrt().matrix().cwiseQuotient(scales).asDiagonal());
      point_.conservativeResize(point_.size() + 2 * scaled.size());
      point_.tail(2 * scaled.size()) = as_real(scaled).reshaped();
    }
  }

  LikeliestState run(StoppingRule stop) {
    LikeliestState reached;
    Convergence& progress = reached.convergence;
    int until_check = 0;
    const auto enough = [&] {
      ++progress.iterations;
      // λ_max(R) is costly, so it is found only when its lower bound allows a stop, and then not at every step.
      if (--until_check <= 0 && gap_for(rayleigh_quotient_) <= stop.tolerance / 2) {
        progress.optimality_gap = gap_for(eigenvalues_of(slope_)[0]);
        progress.converged = progress.optimality_gap <= stop.tolerance;
        until_check = progress.optimality_gap > 3 * stop.tolerance ? 4 : 2;
      }
      return progress.converged || progress.iterations >= stop.most_iterations;
    };
    const int evaluations =
        likelihood_.is_lopsided() ? kLopsidedEvaluations : kEvaluationsPerBlock * static_cast<int>(factor_.size());
    minimise([this](const Vector& point, Vector& gradient) { return loss(point, gradient); }, point_, first_step_,
             1e-15, evaluations, enough);
    set_factor(point_);
    const double trace = inner(factor_, factor_);
    for (const Operator& block : factor_) {
      const Operator square = operator_product(block, block.adjoint());
      reached.state.emplace_back((square + square.adjoint()) / (2 * trace));
    }
    return reached;
  }

 private:
  // R of the normalised state is R at AA† times Tr AA†.
  double gap_for(double eigenvalue) const { return std::max(0.0, likelihood_.shots() * (eigenvalue * trace_ - 1)); }

  void set_factor(const Vector& point) {
    const double* next = point.data();
    for (std::size_t b = 0; b < factor_.size(); next += 2 * factor_[b++].size()) {
      const Index d = factor_[b].rows();
      as_real(factor_[b]) = Eigen::Map<const Matrix>(next, 2 * d, d) * scales_[b].asDiagonal();
    }
  }

  // The gradient in A is 2(A − RA).
  double loss(const Vector& point, Vector& gradient) {
    set_factor(point);
    const double value = factored_loss(likelihood_, factor_, slope_);
    if (!std::isfinite(value)) return value;
    gradient.resize(point.size());
    trace_ = rayleigh_quotient_ = 0;
    for (Index b = 0, next = 0; b < std::ssize(factor_); ++b) {
      Operator pulled = operator_product(slope_[b], factor_[b]);
      for (Index k = 0, d = pulled.rows(); k < d; ++k, next += 2 * d) {
        const auto column = as_real(factor_[b]).col(k);
        const double weight = column.squaredNorm();
        gradient.segment(next, 2 * d) = 2 * scales_[b][k] * (column - as_real(pulled).col(k));
        trace_ += weight;
        rayleigh_quotient_ = std::max(rayleigh_quotient_, column.dot(as_real(pulled).col(k)) / (weight + 1e-300));
      }
    }
    return value;
  }

  const Likelihood& likelihood_;
  std::vector<Vector> scales_;
  Vector point_;
  double first_step_ = 0;
  // At the last evaluation: A, R, Tr AA†, and the largest Rayleigh quotient of R over A's columns.
  Blocks factor_;
  Blocks slope_;
  double trace_ = 1;
  double rayleigh_quotient_ = 0;
};

}  // namespace

double factored_loss(const Likelihood& likelihood, const Blocks& factor, Blocks& slope) {
  Blocks state;
  for (const Operator& block : factor) state.push_back(operator_product(block, block.adjoint()));
  Vector gradient;
  const double height = likelihood.value_and_gradient(likelihood.space().coefficients_of(state), gradient);
  if (std::isfinite(height)) slope = likelihood.space().observable_of(gradient);
  double trace = 0;
  for (const Operator& block : factor) trace += block.squaredNorm();
  return trace - height / likelihood.shots();
}

LikeliestState ascend_by_factor(const Likelihood& likelihood, const Blocks& start, StoppingRule stop) {
  return FactoredAscent(likelihood, start, kLeastStartNoise).run(stop);
}

// Noise leaves that start as it is, but makes the steps long. The loss may curve downwards there, and L-BFGS then keeps
// the length of its first step.
LikeliestState ascend_from_the_mixed_state(const Likelihood& likelihood, StoppingRule stop) {
  return FactoredAscent(likelihood, likelihood.space().mixed(), kMostNoise).run(stop);
}

}  // namespace spintomo::detail
