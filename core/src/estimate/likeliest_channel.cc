#include "estimate/maximum_likelihood.h"
#include "model/blocks.h"
#include "model/choi.h"
#include "support/minimise.h"

namespace spintomo::detail {
namespace {

// L-BFGS on the Kraus operators, which NormalisedKraus frees of every constraint. The optimiser's variables are those
// of an eigenvalue decomposition, each divided by a scale that evens out the curvature. As the weights of the operators
// change, it starts again from a new one.
class ChannelAscent {
 public:
  ChannelAscent(const Likelihood& likelihood, StoppingRule stop)
      : likelihood_(likelihood), stop_(stop), saturated_(likelihood.saturated()) {}

  // White noise of that weight is added at the start, as an operator of weight 0 could never grow.
  LikeliestState run(const Operator& physical, double noise) {
    constexpr int kFirstEvaluations = 100;
    constexpr double kMostLaterNoise = 1e-7;
    best_.log_likelihood = -std::numeric_limits<double>::infinity();
    Operator state = physical;
    for (int evaluations = kFirstEvaluations; !is_over(); evaluations += evaluations / 2) {
      const int before = iterations_;
      state = climb(state, noise, evaluations);
      noise = std::min(noise / 10, kMostLaterNoise);
      if (iterations_ == before) break;
    }
    best_.convergence.iterations = iterations_;
    return best_;
  }

 private:
  bool is_over() const { return best_.convergence.converged || iterations_ >= stop_.most_iterations; }

  Operator factor_at(const Vector& point) const {
    const Index size = scales_.size();
    return scales_.asDiagonal() *
           Eigen::Map<const Operator>(reinterpret_cast<const Complex*>(point.data()), size, size);
  }

  static Vector as_point(const Operator& matrix) {
    return Eigen::Map<const Vector>(reinterpret_cast<const double*>(matrix.data()), 2 * matrix.size());
  }

  Operator climb(const Operator& start, double noise, int evaluations) {
    constexpr int kStepsBetweenChecks = 5;
    constexpr double kRounding = 1e-13;
    // In units of the mean weight. From 0.1 to 0.5 the iterations differ by a fifth.
    constexpr double kLeastCurvature = 0.3;
    const auto [values, vectors] = hermitian_spectrum(start);
    const auto size = static_cast<double>(values.size());
    const Eigen::ArrayXd weights = (1 - noise) * values.array().max(0) + noise / size;
    scales_ = (weights + kLeastCurvature / size).rsqrt();
    Vector point = as_point((weights.sqrt() / scales_.array()).matrix().asDiagonal() * vectors.adjoint());
    const auto objective = [this](const Vector& at, Vector& gradient) { return loss(at, gradient); };
    const auto after_step = [this, first = iterations_] {
      if ((iterations_++ - first) % kStepsBetweenChecks == 0) check();
      return is_over();
    };
    minimise_by_slopes(objective, point, 0.1 * std::sqrt(noise / size), kRounding, evaluations, after_step);
    Vector gradient;
    loss(point, gradient);
    check();
    return state_;
  }

  double loss(const Vector& point, Vector& gradient) {
    const StateSpace& space = likelihood_.space();
    const NormalisedKraus channel(factor_at(point));
    state_ = channel.state();
    Vector slope;
    height_ = likelihood_.value_and_gradient(space.coefficients_of({state_}), slope);
    if (!std::isfinite(height_)) return INFINITY;
    slope_ = space.observable_of(slope)[0];
    gradient = -as_point(scales_.asDiagonal() * channel.gradient(slope_));
    return -height_ / likelihood_.shots();
  }

  double gap() const {
    const Operator marginal = trace_over_output(operator_product(slope_, state_));
    Operator excess = slope_;
    add_on_input(-0.5 * static_cast<double>(marginal.rows()) * (marginal + marginal.adjoint()), excess);
    const double of_slope = likelihood_.shots() * hermitian_eigenvalues(excess)[0];
    // Rare outcomes make that bound slow to fall for exact data, whose distance from the saturated value is tiny.
    constexpr double kRoundingOfSum = 1e-14;
    return std::max(0.0, std::min(of_slope, saturated_ - height_ + kRoundingOfSum * std::abs(height_)));
  }

  void check() {
    if (!std::isfinite(height_)) return;
    const double own = gap();
    const bool is_better = own <= stop_.tolerance || (!best_.convergence.converged && height_ >= best_.log_likelihood);
    if (!is_better) return;
    best_ = {{(state_ + state_.adjoint()) / 2}, height_, {own <= stop_.tolerance, 0, own}};
  }

  const Likelihood& likelihood_;
  StoppingRule stop_;
  double saturated_;
  Vector scales_;
  int iterations_ = 0;
  LikeliestState best_;
  // At the last evaluation.
  Operator state_;
  Operator slope_;
  double height_ = 0;
};

}  // namespace

LikeliestState likeliest_channel(const Likelihood& likelihood, const Blocks& start, StoppingRule stop) {
  require_possible_data(likelihood);
  const Operator physical = nearest_channel(start[0], /*relative_tolerance=*/0.03);
  return ChannelAscent(likelihood, stop).run(physical, std::clamp((physical - start[0]).norm(), 1e-14, 0.3));
}

}  // namespace spintomo::detail
