#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "spintomo/analysis/options.h"
#include "spintomo/analysis/quantity.h"
#include "spintomo/estimate/convergence.h"
#include "spintomo/estimate/map_samples.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/outcomes.h"
#include "spintomo/estimate/signals.h"
#include "spintomo/estimate/summaries.h"
#include "spintomo/statistics/fault_test.h"
#include "spintomo/warning.h"

namespace spintomo {

struct Fit {
  /// Σ count · ln p, for counts and a physical ρ.
  std::optional<double> log_likelihood;
  /// For counts: the chance that one unchanging state, measured as stated, gives data that fit this badly.
  std::optional<double> p_value;
  std::optional<Convergence> convergence;
  /// For faults that have a name.
  std::vector<FaultTest> tests = {};
};

/// How far each axis that is not empty lies from the linear fit.
struct Residuals {
  /// The root of the sum of squares of measured minus fitted values.
  Vector sizes;
  /// For counts: the excess over shot noise, in standard deviations. It is 0 where the axis cannot be tested.
  Vector scores;
};

/// The variance of m and the parity along each distinct axis. Tomography gives them as they were read, and the method
/// of moments gives only the variances, less the detector's. An error is 0 where the data cannot show it.
struct Scan {
  std::vector<Direction> axes = {};
  Residuals residuals = {};
  Vector variances = {};
  Vector variance_errors = {};
  Vector fitted_variances = {};
  Vector parities = {};
  Vector parity_errors = {};
  Vector fitted_parities = {};
  /// In place of those, unless m is read along axes: the signal, or else the frequency of the first outcome.
  Vector signals = {};
  Vector signal_errors = {};
  Vector fitted_signals = {};
  /// Setting::name of each axis; empty if none has one.
  std::vector<std::string> names = {};
  /// Of each axis; empty for a state.
  std::vector<Preparation> preparations = {};
};

struct Reconstruction {
  /// Hermitian, with trace 1. For particles it is the first block over its trace, and is empty unless that is clearly
  /// above zero. The method of moments leaves it empty.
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
  /// For particles: a block for each total spin from N/2 down, summed over its copies.
  std::vector<Operator> blocks = {};
  /// How many real parameters the model has.
  std::int64_t parameter_count = 0;
  /// The method of moments fills it with `residuals` too, whose axes are then these.
  Scan scan = {};
  /// Advice that is no warning.
  std::vector<std::string> notes = {};
  /// The repeats whose scatter the error bars hold; 0 if the data have none.
  std::int64_t repeat_count = 0;

  /// With ReconstructOptions::process, in place of rho: as in spintomo/model/channel.h. The eigenvalues are then those
  /// of choi/d, and d² of its d⁴ parameters are fixed by the trace.
  Operator choi = {};
  /// The transfer matrices of that and of the gate; empty with `rho_only`.
  Operator transfer = {};
  Operator target_transfer = {};
  /// Those that differ.
  std::int64_t preparation_count = 0;

  /// Null if it was left out.
  const Quantity* quantity(std::string_view name) const;
};

/// The density operator behind the measurements. With the weights of an exact quadrature the linear method is the
/// paper's
///     ρ = Σ_λ (2λ+1)/4π ∫ f_λ(n·J) Tr[ρ f_λ(n·J)] dn,
/// and on any other axes, or with any other settings and detector, the weighted least-squares solution of least norm.
/// With ReconstructOptions::process, this and the next two find a channel in the same way.
Reconstruction reconstruct(const Measurements& data, const ReconstructOptions& options = {});

/// From shots with any real m: by the method of moments, or by tomography with `detection_noise`.
Reconstruction reconstruct(const Outcomes& data, const ReconstructOptions& options);

/// From a real signal, by least squares. For Q or W that is Table VII's inversion, and of Q the linear estimate keeps
/// the ranks that stand above the noise. A map whose residuals are only rounding gets no error bars.
Reconstruction reconstruct(const Signals& data, const ReconstructOptions& options = {});
Reconstruction reconstruct(const SampledMap& map, const ReconstructOptions& options = {});

/// By the method of moments, which the options must name.
Reconstruction reconstruct(const Summaries& data, const ReconstructOptions& options);

}  // namespace spintomo
