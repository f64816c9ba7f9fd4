#pragma once

#include "sphere/harmonic_fit.h"
#include "spintomo/basis/multipoles.h"
#include "spintomo/estimate/signals.h"
#include "spintomo/model/apparatus.h"
#include "spintomo/warning.h"

namespace spintomo::detail {

/// The linear estimate from samples of Q or W. The map is fitted by harmonics, and each rank is divided by its gain in
/// the paper's Table VII. The gains of Q fall steeply, so its ranks are cut off where they would add more noise than
/// signal.
struct InvertedMap {
  InvertedMap(const Signals& map, int max_rank, PulseErrors pulses = {}, KeptSystems kept = KeptSystems::kNone);

  Vector components;
  /// The points fix each rank below this one.
  int determined_ranks = 0;
  Index determined_parameters = 0;
  int kept_rank = 0;
  /// By how much the inversion multiplies the errors of that rank, relative to rank 0.
  double amplification = 1;
  Vector residuals;
  std::vector<Warning> warnings;

  HarmonicFit harmonics;
  /// What the values were divided by, if their integral is clearly not that of a state.
  std::optional<double> scale;
  /// Whether the residuals are larger than the digits of the values explain.
  bool shows_noise = false;
  /// Whether the points would fix the state if only they fixed the integral.
  bool lacks_only_the_trace = false;
};

/// The factor of each rank's F_λ(n) in Q or W.
Vector gains_of_map(Spin spin, SignalKind kind);

}  // namespace spintomo::detail
