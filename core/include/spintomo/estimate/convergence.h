#pragma once

namespace spintomo {

/// How maximum likelihood ended.
struct Convergence {
  bool converged = false;
  int iterations = 0;
  /// An upper bound on: greatest log-likelihood − log-likelihood(ρ).
  double optimality_gap = 0;
};

}  // namespace spintomo
