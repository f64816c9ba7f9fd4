#pragma once

#include "spintomo/spin/direction.h"

namespace spintomo {

/// How the pulses that make the axes are wrong. The axis (θ, φ) is made by
///     exp(−i[(1 + area_error) θ (Jx sin φ − Jy cos φ) + detuning |θ| Jz]),
/// after which Jz is measured. So θ is the pulse's area, and `detuning` is in units of the Rabi frequency.
struct PulseErrors {
  double area_error = 0;
  double detuning = 0;

  /// Throws InvalidInput unless both are of a size that pulses can have.
  void check() const;
  /// The axis that is measured when the pulse aims at `aimed`.
  Direction axis(Direction aimed) const;
  bool operator==(const PulseErrors&) const = default;
};

/// The chances that one particle is misread.
struct Flips {
  /// That an up is read as down.
  double up = 0;
  /// That a down is read as up.
  double down = 0;

  /// Throws InvalidInput unless both are chances whose sum is below 1.
  void check() const;
  bool operator==(const Flips&) const = default;
};

}  // namespace spintomo
