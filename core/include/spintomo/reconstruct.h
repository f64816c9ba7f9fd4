#pragma once

#include <cstdint>
#include <vector>

#include "spintomo/estimate/measurements.h"
#include "spintomo/matrix.h"
#include "spintomo/warning.h"

namespace spintomo {

struct ReconstructOptions {
  /// Skips the eigenvalues and all other analysis.
  bool rho_only = false;
};

struct Reconstruction {
  /// Hermitian, with trace 1.
  Operator rho;
  /// Of rho, descending.
  Vector eigenvalues;
  /// How many of ρ's d² real parameters the data fix, the trace included.
  std::int64_t determined_parameters = 0;
  std::vector<Warning> warnings;
};

/// The density operator behind the measurements. With the weights of an exact quadrature this is the paper's
///     ρ = Σ_λ (2λ+1)/4π ∫ f_λ(n·J) Tr[ρ f_λ(n·J)] dn,
/// and on any other axes the weighted least-squares solution of least norm.
Reconstruction reconstruct(const Measurements& data, const ReconstructOptions& options = {});

}  // namespace spintomo
