#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "spintomo/analysis/quantity.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/readout.h"
#include "spintomo/matrix.h"
#include "spintomo/warning.h"

namespace spintomo {

enum class Method {
  /// The paper's formula. It is unbiased, and may have negative eigenvalues.
  kLinear,
  /// The density operator nearest to the linear estimate.
  kProjected,
  /// The density operator of greatest multinomial likelihood.
  kMaximumLikelihood,
};

/// "linear", "projected" or "mle".
std::string_view name_of(Method method);

struct ReconstructOptions {
  Method method = Method::kLinear;
  /// Maximum likelihood stops once it has proven: greatest log-likelihood − log-likelihood(ρ) ≤ tolerance.
  double tolerance = 0.1;
  int max_iterations = 20'000;
  std::optional<Readout> readout;
  /// Keeps only the multipoles up to this rank, from 1. Not for maximum likelihood.
  std::optional<int> max_rank;
  /// The state that the fidelity and the trace distance refer to.
  std::optional<Operator> target;

  /// Skips the eigenvalues and all other analysis.
  bool rho_only = false;
  /// Above 2j = kLargestFullyAnalysedTwoJ, costly quantities and error bars are left out unless this is set.
  bool all_quantities = false;
  /// These fill the members of Reconstruction that have the same names.
  bool multipoles = false;
  bool elements = false;
  bool residuals = false;

  static constexpr int kLargestFullyAnalysedTwoJ = 200;

  /// Throws InvalidInput if the options contradict each other or the spin.
  void check(Spin spin) const;
};

/// How maximum likelihood ended.
struct Convergence {
  bool converged = false;
  int iterations = 0;
  /// An upper bound on: greatest log-likelihood − log-likelihood(ρ).
  double optimality_gap = 0;
};

struct Fit {
  /// Σ count · ln p, for counts and a physical ρ.
  std::optional<double> log_likelihood;
  /// For counts: the chance that one unchanging state, measured as stated, gives data that fit this badly.
  std::optional<double> p_value;
  std::optional<Convergence> convergence;
};

/// How far each axis that is not empty lies from the linear fit.
struct Residuals {
  /// The root of the sum of squares of measured minus fitted values.
  Vector sizes;
  /// For counts: the excess over shot noise, in standard deviations. It is 0 where the axis cannot be tested.
  Vector scores;
};

struct Reconstruction {
  /// Hermitian, with trace 1.
  Operator rho;
  /// Of rho, descending.
  Vector eigenvalues;
  /// How many of ρ's d² real parameters the data fix, the trace included.
  std::int64_t determined_parameters = 0;
  /// The highest rank that was kept.
  int max_rank = 0;
  /// For a sampled map: by how much its inversion multiplies the errors of that rank, relative to rank 0.
  std::optional<double> amplification;
  std::vector<Warning> warnings;
  /// docs/quantities.md lists them. One that cannot be had is left out.
  std::vector<Quantity> quantities;
  Fit fit;
  /// ρ_λμ at index λ(λ+1) + μ.
  std::vector<ComplexEstimate> multipoles;
  /// ρ's elements, row by row.
  std::vector<ComplexEstimate> elements;
  Residuals residuals;

  /// Null if it was left out.
  const Quantity* quantity(std::string_view name) const;
};

/// The density operator behind the measurements. With the weights of an exact quadrature the linear method is the
/// paper's
///     ρ = Σ_λ (2λ+1)/4π ∫ f_λ(n·J) Tr[ρ f_λ(n·J)] dn,
/// and on any other axes the weighted least-squares solution of least norm.
Reconstruction reconstruct(const Measurements& data, const ReconstructOptions& options = {});

}  // namespace spintomo
