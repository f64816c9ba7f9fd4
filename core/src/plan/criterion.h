#pragma once

#include "plan/allocation.h"
#include "plan/information.h"

namespace spintomo::detail {

/// Probes whose variance a plan is to make small.
struct Aim {
  Matrix probes;
  double weight = 1;
  /// I⁻¹ times the probes, kept as the next start.
  Matrix solved = {};
};

/// Σ weight · ln(the sum of the probes' variances). `slopes` become its derivatives in θ, φ and the share, a column for
/// each axis. `ridge` is as in Information.
double criterion(const Experiment& experiment, const Allocation& allocation, double ridge, std::vector<Aim>& aims,
                 Matrix& slopes);

}  // namespace spintomo::detail
