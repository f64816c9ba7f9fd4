#pragma once

#include "estimate/likelihood.h"
#include "spintomo/estimate/convergence.h"

namespace spintomo::detail {

struct StoppingRule {
  /// In log-likelihood.
  double tolerance = 0;
  int most_iterations = 0;
};

struct LikeliestState {
  Blocks state;
  double log_likelihood = 0;
  Convergence convergence;
};

/// Climbs from the state nearest to the Hermitian `start` until the optimality gap is within the tolerance, or the
/// iterations run out; then it returns the best state that it saw.
///
/// The log-likelihood is concave and its gradient is shots · R, with Tr ρR = 1. So no state's exceeds that of ρ by
/// more than shots · (λ_max(R) − 1), which is the gap (Glancy, Knill and Girard, arXiv:1205.4043).
LikeliestState maximise_likelihood(const Likelihood& likelihood, const Blocks& start, StoppingRule stop);

/// The same among the channels that are completely positive and keep the trace. With R the gradient over the shots and
/// Λ the Hermitian part of d · Tr_out Rρ, every such Choi state has the same mean of Λ ⊗ 1, which is Tr Rρ. So the gap
/// is shots · λ_max(R − Λ ⊗ 1), or the distance from Likelihood::saturated if that is less.
LikeliestState likeliest_channel(const Likelihood& likelihood, const Blocks& start, StoppingRule stop);

/// Throws InvalidInput if the mixed state forbids the data, as every state then does.
void require_possible_data(const Likelihood& likelihood);

/// The first stage for a state: L-BFGS on the factor A of ρ = AA†, which has no constraint and so needs no eigenvalues
/// in its steps. It compares logarithms, and so stalls before the last digits. The gap is given only if it converged.
LikeliestState ascend_by_factor(const Likelihood& likelihood, const Blocks& start, StoppingRule stop);
/// Where many states fit, this one stays near the middle of them.
LikeliestState ascend_from_the_mixed_state(const Likelihood& likelihood, StoppingRule stop);

/// Tr AA† less one shot's log-likelihood of AA†, which is least at the likeliest state. `slope` becomes R at AA†.
double factored_loss(const Likelihood& likelihood, const Blocks& factor, Blocks& slope);

}  // namespace spintomo::detail
