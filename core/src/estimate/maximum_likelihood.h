#pragma once

#include "estimate/likelihood.h"

namespace spintomo::detail {

struct LikeliestState {
  Operator rho;
  double log_likelihood = 0;
  Convergence convergence;
};

/// Tr AA† less one shot's log-likelihood of AA†, which is least at the likeliest state. `slope` becomes R at AA†.
double factored_loss(const Likelihood& likelihood, const Operator& factor, Operator& slope);

/// Climbs from the state nearest to the Hermitian `start` until the optimality gap is within `tolerance`, or the
/// iterations run out; then it returns the best state that it saw.
LikeliestState maximise_likelihood(const Likelihood& likelihood, const Operator& start, double tolerance,
                                   int max_iterations);

}  // namespace spintomo::detail
