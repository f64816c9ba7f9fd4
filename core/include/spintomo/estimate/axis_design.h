#pragma once

#include <cstdint>
#include <vector>

#include "spintomo/sphere/axes.h"
#include "spintomo/warning.h"

namespace spintomo {

/// The `count` axes that minimise the expected squared error of the linear estimate, Σ_λ Tr G_λ⁻¹. With `earlier`
/// they are those that best complete it; its weights are in units of one new axis, and 1 if it has none.
/// The search is local, from several seeded starts, so the same call gives the same axes.
Axes optimal_axes(Spin spin, std::int64_t count, const Axes& earlier = {});

/// The same for all total spins of N = 2j particles.
Axes optimal_particle_axes(Spin spin, std::int64_t count, const Axes& earlier = {});

/// What a set of axes will give, known before the experiment.
struct Forecast {
  /// Out of d², or (N+1)(N+2)(N+3)/6 for particles.
  std::int64_t determined_parameters = 0;
  /// The root mean square of ‖linear estimate − ρ‖ in the Frobenius norm, over the determined parameters. It is exact
  /// for the mixed state, and about the largest for any other.
  double error = 0;
  /// The same error over that of ideally spread axes with as many shots in all: 1 at best.
  double error_ratio = 0;
  std::vector<Warning> warnings;
  std::int64_t parameter_count = 0;
};

/// For `shots[k]` shots on axis k. Axes without weights weigh their shots.
Forecast forecast(Spin spin, const Axes& axes, const std::vector<double>& shots);
/// The error is that of all blocks together, from a few seeded draws of the noise.
Forecast particle_forecast(Spin spin, const Axes& axes, const std::vector<double>& shots);

}  // namespace spintomo
