#pragma once

#include "spintomo/reconstruct.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo::detail {

/// Fills result.eigenvalues, and warns if one is negative.
inline void add_eigenvalues(Reconstruction& result) {
  result.eigenvalues = hermitian_eigenvalues(result.rho);
  if (result.eigenvalues.minCoeff() >= -1e-9) return;
  result.warnings.push_back(
      {"NOT_POSITIVE",
       text("The smallest eigenvalue is ", rounded(result.eigenvalues.minCoeff()),
            ", so this is not a physical state. Noise does that near a pure state, and any error bars still hold. "
            "--method projected or mle gives a physical state, and with it the entropy, the Fisher information and the "
            "fidelity to a mixed target.")});
}

}  // namespace spintomo::detail
