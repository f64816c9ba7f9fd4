#include "estimate/maximum_likelihood.h"

#include "spintomo/basis/multipoles.h"
#include "spintomo/spin/states.h"
#include "spintomo/work_scope.h"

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
      if (!(next.probabilities.minCoeff() > 0)) continue;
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
    return Multipoles(likelihood_.spin(), likelihood_.gradient(point.probabilities)).to_operator();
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

}  // namespace

LikeliestState maximise_likelihood(const Likelihood& likelihood, const Operator& start, double tolerance,
                                   int max_iterations) {
  Ascent ascent(likelihood, start);
  LikeliestState best;
  bool stuck = false;
  for (int iteration = 0;; ++iteration) {
    const bool last = stuck || iteration == max_iterations;
    if (iteration % 5 == 0 || last) {
      const double gap = ascent.gap();
      const double height = likelihood.log_likelihood(ascent.current().probabilities);
      if (iteration == 0 || gap <= tolerance || height >= best.log_likelihood)
        best = {ascent.current().rho, height, {gap <= tolerance, 0, gap}};
      best.convergence.iterations = iteration;
      if (best.convergence.converged || last) return best;
    }
    stuck = !ascent.advance();
  }
}

}  // namespace spintomo::detail
