#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/model/apparatus.h"
#include "spintomo/model/readout.h"
#include "spintomo/model/response.h"
#include "spintomo/model/setting.h"

namespace spintomo {

/// Multinomial counts for each column of `probabilities`, such as a tomogram. The same seed gives the same counts
/// from the same build.
Matrix simulate_counts(const Matrix& probabilities, std::int64_t shots, std::uint64_t seed);

/// The faults of a simulated experiment, in the order in which they act.
struct SimulateOptions {
  /// The state is one of N = 2j particles. Each is replaced by white noise with the chance `depolarise`, and loses the
  /// share `dephase` of its coherence between up and down. After a gate they act on the one spin: it is replaced by
  /// white noise, and random turns about z leave (1 − dephase)^((m − m′)²) of each coherence.
  double depolarise = 0;
  double dephase = 0;
  /// From the first axis to the last, the state turns steadily about x, y and z by these angles, in radians, and
  /// random small turns take the share `contrast_loss` off its mean spin.
  std::array<double, 3> drift = {};
  double contrast_loss = 0;
  PulseErrors pulses = {};
  Flips flips = {};
  std::optional<Readout> readout = std::nullopt;
  /// Gaussian noise on m.
  double detection_noise = 0;
  std::uint64_t seed = 0;
  /// With one, each of its rows is read as the mean over shots of its own.
  std::optional<Response> response = std::nullopt;
  /// Gaussian noise on one shot's signal.
  double signal_noise = 0;
  /// As in ReconstructOptions.
  std::vector<Setting> settings = {};
  /// Gives the mean and the variance of m, in place of the shots.
  bool summaries = false;
  /// After a gate: random turns about all axes alike leave (1 − isotropic_noise)^(λ(λ+1)/2) of the rank λ.
  double isotropic_noise = 0;
  /// As in ReconstructOptions.
  std::vector<Preparation> preparations = {};
};

struct Simulation {
  /// A row for each outcome and a column for each axis, before any `detection_noise`. Empty with a response.
  Matrix counts;
  /// With `detection_noise`: the m of every shot, axis by axis.
  Vector outcomes;
  /// With a response: a row for each of its own, and their true standard errors.
  Matrix signals = {};
  Matrix signal_errors = {};
  /// With `summaries`: the mean above the sample variance.
  Matrix summaries = {};
};

/// `shots[k]` shots of a physical state on axis k.
Simulation simulate(const Operator& state, std::span<const Direction> axes, std::span<const std::int64_t> shots,
                    const SimulateOptions& options = {});
Simulation simulate(const Operator& state, const Settings& settings, std::span<const std::int64_t> shots,
                    const SimulateOptions& options = {});

/// The same for what a unitary gate, and then the noise, make of each setting's preparation.
Simulation simulate_process(const Operator& gate, const Settings& settings, std::span<const std::int64_t> shots,
                            const SimulateOptions& options = {});

}  // namespace spintomo
