#include "estimate/maximum_likelihood.h"

#include "spintomo/basis/multipoles.h"
#include "spintomo/spin/states.h"
#include "spintomo/work_scope.h"
#include "support/minimise.h"

namespace spintomo::detail {
namespace {

struct Point {
  Operator rho;
  Vector probabilities;
};

// Accelerated projected gradient with restarts.
class Ascent {
 public:
  Ascent(const Likelihood& likelihood, const Operator& start) : likelihood_(likelihood), current_(at(start)) {
    // A seen outcome that the start all but forbids would make the first steps tiny, so some white noise is added.
    const Point mixed = at(mixed_state(likelihood.spin()));
    const Point given = current_;
    double height = likelihood.log_likelihood(given.probabilities);
    for (const double noise : {1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.5}) {
      Vector probabilities = (1 - noise) * given.probabilities + noise * mixed.probabilities;
      const double blurred = likelihood.log_likelihood(probabilities);
      if (blurred < height) break;
      height = blurred;
      current_ = {(1 - noise) * given.rho + noise * mixed.rho, std::move(probabilities)};
    }
    ahead_ = current_;
  }

  const Point& current() const { return current_; }

  // By concavity, no state's log-likelihood exceeds this point's by more than shots · (λ_max(R) − 1).
  double gap() const { return std::max(0.0, likelihood_.shots() * (hermitian_eigenvalues(gradient(current_))[0] - 1)); }

  // False if rounding leaves no step to take.
  bool advance() {
    const Operator slope = gradient(ahead_);
    for (; step_ > 1e-18; step_ /= 2) {
      WorkScope::check();
      Point next = at(nearest_state(ahead_.rho + step_ * slope));
      if (!(next.probabilities.minCoeff() > 1e-100)) continue;
      // The change of the gradient along the step. Unlike a difference of logarithms, it keeps its digits at the top.
      const auto before = ahead_.probabilities.array();
      const auto after = next.probabilities.array();
      const double curvature = (likelihood_.shares().array() * (after - before).square() / (after * before)).sum();
      if (step_ * curvature > (next.rho - ahead_.rho).squaredNorm() + 1e-30) continue;
      accept(std::move(next));
      return true;
    }
    const bool restartable = momentum_ > 1;
    ahead_ = current_;
    momentum_ = step_ = 1;
    return restartable;
  }

 private:
  Point at(const Operator& rho) const { return {rho, likelihood_.probabilities(Multipoles::of(rho).components())}; }
  Operator gradient(const Point& point) const {
    return Multipoles(likelihood_.spin(), likelihood_.gradient(likelihood_.shares().cwiseQuotient(point.probabilities)))
        .to_operator();
  }

  void accept(Point next) {
    const Operator move = next.rho - current_.rho;
    if ((ahead_.rho - next.rho).conjugate().cwiseProduct(move).sum().real() > 0) momentum_ = 1;
    const double following = (1 + std::sqrt(1 + 4 * momentum_ * momentum_)) / 2;
    const double push = (momentum_ - 1) / following;
    ahead_ = {next.rho + push * move, next.probabilities + push * (next.probabilities - current_.probabilities)};
    current_ = std::move(next);
    momentum_ = following;
    step_ = std::min(step_ * 1.1, 1e3);
    if ((ahead_.probabilities - 0.1 * current_.probabilities).minCoeff() <= 0) {
      ahead_ = current_;
      momentum_ = 1;
    }
  }

  const Likelihood& likelihood_;
  Point current_;
  Point ahead_;
  double step_ = 1;
  double momentum_ = 1;
};

// With ρ = AA† there is no constraint, so a quasi-Newton method needs no eigenvalues in its steps. It is quick at
// first, but compares logarithms and so stalls before the last digits. Returns the state reached, with its gap if that
// is within the tolerance.
LikeliestState climb_by_factor(const Likelihood& likelihood, const Operator& start, double tolerance,
                               int max_iterations) {
  const Index d = start.rows();
  const auto [values, vectors] = hermitian_spectrum(start);
  const Vector nearest = nearest_probabilities(values);
  // A column that starts at zero stays there, so each gets some weight: as much as the noise that was cut off.
  const double blur = std::clamp((values - nearest).norm(), 1e-14, 0.3);
  const Eigen::ArrayXd weights = (1 - blur) * nearest.array() + blur / static_cast<double>(d);
  // The curvature along a column grows with its weight, which this change of variables evens out.
  const Vector scales = (weights + 0.5 / static_cast<double>(d)).rsqrt();
  // Real and imaginary parts interleaved, as in the optimiser's vector.
  const auto as_real = [d](Operator& matrix) {
    return Eigen::Map<Matrix>(reinterpret_cast<double*>(matrix.data()), 2 * d, d);
  };

  Operator factor = vectors * weights.sqrt().matrix().cwiseQuotient(scales).asDiagonal();
  Operator slope;
  double trace = 1;
  double hint = 0;
  const Objective loss = [&](const Vector& point, Vector& gradient) {
    as_real(factor) = Eigen::Map<const Matrix>(point.data(), 2 * d, d) * scales.asDiagonal();
    const double value = factored_loss(likelihood, factor, slope);
    if (!std::isfinite(value)) return value;
    Operator pulled = operator_product(slope, factor);
    gradient.resize(point.size());
    trace = hint = 0;
    for (Index k = 0; k < d; ++k) {
      const auto column = as_real(factor).col(k);
      const double weight = column.squaredNorm();
      gradient.segment(2 * d * k, 2 * d) = 2 * scales[k] * (column - as_real(pulled).col(k));
      trace += weight;
      // Each column gives a lower bound on λ_max(R), which mostly spares finding it.
      hint = std::max(hint, column.dot(as_real(pulled).col(k)) / (weight + 1e-300));
    }
    return value;
  };
  LikeliestState reached;
  int wait = 0;
  const auto enough = [&] {
    ++reached.convergence.iterations;
    if (--wait <= 0 && likelihood.shots() * (hint * trace - 1) <= tolerance / 2) {
      const double gap = std::max(0.0, likelihood.shots() * (hermitian_eigenvalues(slope)[0] * trace - 1));
      reached.convergence = {gap <= tolerance, reached.convergence.iterations, gap};
      wait = gap > 3 * tolerance ? 4 : 2;
    }
    return reached.convergence.converged || reached.convergence.iterations >= max_iterations;
  };
  Vector point = as_real(factor).reshaped();
  minimise(loss, point, 0.1 * std::sqrt(blur / static_cast<double>(d)), 1e-15, 200, enough);
  as_real(factor) = point.reshaped(2 * d, d) * scales.asDiagonal();
  const Operator square = operator_product(factor, factor.adjoint());
  reached.rho = (square + square.adjoint()) / (2 * factor.squaredNorm());
  return reached;
}

}  // namespace

double factored_loss(const Likelihood& likelihood, const Operator& factor, Operator& slope) {
  Vector gradient;
  const double height =
      likelihood.value_and_gradient(Multipoles::of(operator_product(factor, factor.adjoint())).components(), gradient);
  if (std::isfinite(height)) slope = Multipoles(likelihood.spin(), std::move(gradient)).to_operator();
  return factor.squaredNorm() - height / likelihood.shots();
}

LikeliestState maximise_likelihood(const Likelihood& likelihood, const Operator& start, double tolerance,
                                   int max_iterations) {
  LikeliestState best = climb_by_factor(likelihood, start, tolerance, max_iterations);
  if (best.convergence.converged) {
    best.log_likelihood = likelihood.log_likelihood(likelihood.probabilities(Multipoles::of(best.rho).components()));
    return best;
  }
  Ascent ascent(likelihood, best.rho);
  bool stuck = false;
  for (int first = best.convergence.iterations, iteration = first;; ++iteration) {
    const bool last = stuck || iteration == max_iterations;
    if ((iteration - first) % 5 == 0 || last) {
      const double gap = ascent.gap();
      const double height = likelihood.log_likelihood(ascent.current().probabilities);
      if (iteration == first || gap <= tolerance || height >= best.log_likelihood)
        best = {ascent.current().rho, height, {gap <= tolerance, 0, gap}};
      best.convergence.iterations = iteration;
      if (best.convergence.converged || last) return best;
    }
    stuck = !ascent.advance();
  }
}

}  // namespace spintomo::detail
