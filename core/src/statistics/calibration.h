#pragma once

#include "statistics/scores.h"

namespace spintomo::detail {

using PulseParameter = double PulseErrors::*;

/// The least-squares fit of pulse errors together with the state, linearised at a sample's model.
///
/// With D the derivatives of the moments and D̃ what is left of them after the state's fit, a Gauss–Newton step is
/// (D̃ᵀWD̃)⁺ D̃ᵀW · residuals (Golub and Pereyra's variable projection). Noise in the state inflates D̃ᵀWD̃, so what a
/// draw of that noise gives is taken off, as for errors in variables.
struct Calibration {
  /// Pulse errors that the data cannot show are taken to be within this of their given values.
  static constexpr double kPlausibleError = 0.1;
  /// The inverse variance at which a standard error is half of that.
  static constexpr double kLeastInformation = 4 / (kPlausibleError * kPlausibleError);

  Calibration(const Sample& sample, std::span<const PulseParameter> fitted);

  /// A parameter with less than this component in the combinations that are not fixed counts as fixed.
  static constexpr double kNegligibleComponent = 0.05;

  bool determined(Index parameter) const {
    return undetermined.cols() == 0 || undetermined.row(parameter).norm() < kNegligibleComponent;
  }

  /// Whether what is not determined could move the state by more than its noise.
  bool moves_state(const Sample& sample) const;

  std::vector<PulseParameter> parameters;
  std::vector<Matrix> derivatives;
  /// For each parameter: the score of its error, and the step that it gives.
  std::vector<Score> scores;
  Vector step;
  /// The length of that step in standard errors, roughly.
  double step_length = 0;
  /// A unit column for each combination of parameters that the data do not fix.
  Matrix undetermined;
};

struct FittedPulses {
  PulseErrors pulses;
  bool converged = false;
};

/// Starts from the model's own. Low ranks change slowly with the pulse errors, so they are fitted first.
FittedPulses fit_pulses(const Model& model, const Measurements& data, int max_rank,
                        std::span<const PulseParameter> fitted);

}  // namespace spintomo::detail
