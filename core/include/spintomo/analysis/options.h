#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/model/apparatus.h"
#include "spintomo/model/readout.h"
#include "spintomo/model/response.h"
#include "spintomo/model/setting.h"
#include "spintomo/warning.h"

namespace spintomo {

enum class Method {
  /// The paper's formula. It is unbiased, and may have negative eigenvalues.
  kLinear,
  /// The density operator nearest to the linear estimate.
  kProjected,
  /// The density operator of greatest multinomial likelihood. For signals without counts, that of least squares.
  kMaximumLikelihood,
  /// Only ⟨J⟩, its covariance and what follows from them, for any number of particles. It gives no ρ.
  kMoments,
};

/// "linear", "projected", "mle" or "moments".
std::string_view name_of(Method method);

/// Which scores give the unbiased estimates and their intervals.
enum class ErrorBars {
  /// Those of the linear estimate.
  kLinear,
  /// Those of least variance for the state that the data show. They are unbiased whatever the state is.
  kAdapted,
};

/// |⟨J⟩| over N/2, measured apart.
struct Contrast {
  double value = 1;
  double standard_error = 0;
};

struct ReconstructOptions {
  Method method = Method::kLinear;
  /// Maximum likelihood stops once it has proven: greatest log-likelihood − log-likelihood(ρ) ≤ tolerance.
  double tolerance = 0.1;
  int max_iterations = 20'000;
  std::optional<Readout> readout;
  /// Keeps only the multipoles up to this rank, from 1. Not for maximum likelihood.
  std::optional<int> max_rank;
  /// The state that the fidelity and the trace distance refer to. With `process` it is the gate: a unitary, and by
  /// default the identity.
  std::optional<Operator> target;

  /// Skips the eigenvalues and all other analysis.
  bool rho_only = false;
  /// Above 2j = kLargestFullyAnalysedTwoJ, costly quantities and error bars are left out unless this is set.
  bool all_quantities = false;
  /// These fill the members of Reconstruction that have the same names.
  bool multipoles = false;
  bool elements = false;
  bool residuals = false;

  /// The data are of N = 2j two-level particles, which may have any total spin.
  bool particles = false;
  /// The detector misreads particles, then applies `readout`, and then adds Gaussian noise of this size to m.
  Flips flips = {};
  double detection_noise = 0;
  /// Known errors of the pulses, or the start of their fit.
  PulseErrors pulses = {};
  bool calibrate_area = false;
  bool calibrate_detuning = false;
  /// For the method of moments.
  std::optional<Contrast> contrast = std::nullopt;
  ErrorBars error_bars = ErrorBars::kLinear;
  /// Hermitian matrices, which give the quantities observable_1 and so on. For particles they act on the largest spin.
  std::vector<Operator> observables = {};
  /// If not empty, only these quantities are worked out, and each in full.
  std::vector<std::string> quantities = {};

  /// Fills Reconstruction::scan.
  bool scan = false;

  /// For Signals of SignalKind::kGiven. It acts after `flips` and `readout`.
  std::optional<Response> response = std::nullopt;
  /// Made by Setting::of_matrix. Each defines the settings of its name, in place of any matrix that they came with.
  std::vector<Setting> settings = {};
  /// For Summaries: that of m on every axis, which sets the errors of the variances. By default 3, as for normal shots.
  std::optional<double> kurtosis = std::nullopt;

  /// Fills Estimate::witnesses of the quantities.
  bool witnesses = false;

  /// The unknown is a channel, and every setting has a preparation. The methods then give a Choi matrix, and a physical
  /// one is completely positive and keeps the trace.
  bool process = false;
  /// Made by Preparation::of_state. Each defines the preparations of its name.
  std::vector<Preparation> preparations = {};

  static constexpr int kLargestFullyAnalysedTwoJ = 200;
  /// Up to these, the fidelity and the cat's fidelity get their bounds from positivity unasked.
  static constexpr int kLargestBoundedTwoJ = 32;
  static constexpr std::int64_t kMostBoundedAxes = 20'000;

  /// Whether figures that need a bound from positivity get one: the two fidelities, all quantities, and the multipoles
  /// and elements.
  bool bounds_fidelities(Spin spin, std::int64_t axes) const;
  bool bounds_all(Spin spin) const;
  bool bounds_parts(Spin spin) const;

  /// Throws InvalidInput if the options contradict each other or the spin.
  void check(Spin spin) const;
  /// The part of that which needs no spin.
  void check() const;
  /// Throws InvalidInput if they have no meaning for such settings.
  void check(const Settings& measured) const;
  /// The same for signals of that kind.
  void check(SignalKind kind) const;
  /// Throws InvalidInput unless these options can give such a quantity.
  void check_quantity(std::string_view name, bool needs_error_bar) const;
};

/// The same as ReconstructOptions::check for Q.
void check_options_for_map(const ReconstructOptions& options);

}  // namespace spintomo
