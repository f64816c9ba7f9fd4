#pragma once

// The linear function that a quantity is near one state. Plans are made for it, and the closed loop scores it.

#include "model/state_space.h"
#include "spintomo/analysis/options.h"

namespace spintomo::detail {

struct TangentPoint {
  const ReconstructOptions& options;
  const StateSpace& space;
  /// Physical, with some white noise.
  const Blocks& state;
};

struct Tangent {
  Vector probe;
  /// In every other state, the probe gives the quantity itself, a lower bound or an upper bound.
  enum class Side { kExact, kBelow, kAbove } side = Side::kExact;
};

Tangent fidelity_tangent(const TangentPoint& point);
enum class SqueezingKind { kWineland, kNumber };
/// In decibels.
Tangent squeezing_tangent(const TangentPoint& point, SqueezingKind kind);
/// Of its modulus.
Tangent coherence_tangent(const TangentPoint& point);
Tangent cat_fidelity_tangent(const TangentPoint& point);
Tangent fisher_tangent(const TangentPoint& point);

}  // namespace spintomo::detail
