#include "estimate/maximum_likelihood.h"

#include <cmath>

#include "model/blocks.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

struct Iterate {
  Blocks rho;
  Vector means;
};

// Accelerated projected gradient with restarts (Shang, Zhang and Ng, arXiv:1609.07881).
class Ascent {
 public:
  Ascent(const Likelihood& likelihood, const Blocks& start) : likelihood_(likelihood), current_(at(start)) {
    require_possible_data(likelihood);
    const Iterate mixed = at(likelihood.space().mixed());
    // A seen outcome that the start all but forbids would make the first steps tiny, so some white noise is added.
    const Iterate given = current_;
    double height = likelihood.log_likelihood(given.means);
    for (const double noise : {1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.5}) {
      Vector means = (1 - noise) * given.means + noise * mixed.means;
      const double blurred = likelihood.log_likelihood(means);
      if (blurred < height) break;
      height = blurred;
      current_ = {mixture(1 - noise, given.rho, noise, mixed.rho), std::move(means)};
    }
    ahead_ = current_;
  }

  const Iterate& current() const { return current_; }

  double gap() const { return std::max(0.0, likelihood_.shots() * (eigenvalues_of(gradient(current_))[0] - 1)); }

  // False if rounding leaves no step to take.
  bool advance() {
    const Blocks slope = gradient(ahead_);
    for (; step_ > 1e-18; step_ /= 2) {
      WorkScope::check();
      Iterate next = at(Projection(mixture(1, ahead_.rho, step_, slope)).state());
      const double curvature = likelihood_.curvature(ahead_.means, next.means);
      if (step_ * curvature > std::pow(distance_between(next.rho, ahead_.rho), 2) + 1e-30) continue;
      accept(std::move(next));
      return true;
    }
    const bool restartable = momentum_ > 1;
    ahead_ = current_;
    momentum_ = step_ = 1;
    return restartable;
  }

 private:
  Iterate at(const Blocks& rho) const { return {rho, likelihood_.means(likelihood_.space().coefficients_of(rho))}; }
  Blocks gradient(const Iterate& point) const {
    return likelihood_.space().observable_of(likelihood_.gradient(point.means));
  }

  void accept(Iterate next) {
    const Blocks move = mixture(1, next.rho, -1, current_.rho);
    if (inner(mixture(1, ahead_.rho, -1, next.rho), move) > 0) momentum_ = 1;
    const double following = (1 + std::sqrt(1 + 4 * momentum_ * momentum_)) / 2;
    const double push = (momentum_ - 1) / following;
    ahead_ = {mixture(1, next.rho, push, move), next.means + push * (next.means - current_.means)};
    current_ = std::move(next);
    momentum_ = following;
    step_ = std::min(step_ * 1.1, 1e3);
    if (!likelihood_.is_safe(ahead_.means, current_.means)) {
      ahead_ = current_;
      momentum_ = 1;
    }
  }

  const Likelihood& likelihood_;
  Iterate current_;
  Iterate ahead_;
  double step_ = 1;
  double momentum_ = 1;
};

}  // namespace

void require_possible_data(const Likelihood& likelihood) {
  const StateSpace& space = likelihood.space();
  if (std::isfinite(likelihood.log_likelihood(likelihood.means(space.coefficients_of(space.mixed()))))) return;
  throw InvalidInput(
      "the data have an outcome that this detector gives for no state, so there is no likeliest state; look for "
      "readings beyond m = ±j, and check the spin, `readout` and `detection_noise`");
}

LikeliestState maximise_likelihood(const Likelihood& likelihood, const Blocks& start, StoppingRule stop) {
  if (likelihood.space().of_channel()) return likeliest_channel(likelihood, start, stop);
  LikeliestState best = ascend_by_factor(likelihood, start, stop);
  if (best.convergence.converged) {
    best.log_likelihood = likelihood.log_likelihood(likelihood.means(likelihood.space().coefficients_of(best.state)));
    return best;
  }
  Ascent ascent(likelihood, best.state);
  bool stuck = false;
  for (int first = best.convergence.iterations, iteration = first;; ++iteration) {
    const bool last = stuck || iteration == stop.most_iterations;
    if ((iteration - first) % 5 == 0 || last) {
      const double gap = ascent.gap();
      const double height = likelihood.log_likelihood(ascent.current().means);
      if (iteration == first || gap <= stop.tolerance || height >= best.log_likelihood)
        best = {ascent.current().rho, height, {gap <= stop.tolerance, 0, gap}};
      best.convergence.iterations = iteration;
      if (best.convergence.converged || last) return best;
    }
    stuck = !ascent.advance();
  }
}

}  // namespace spintomo::detail
