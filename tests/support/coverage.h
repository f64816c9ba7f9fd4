#pragma once

#include <map>
#include <string>

#include "spintomo/maps/maps.h"
#include "spintomo/model/simulate.h"
#include "spintomo/reconstruct.h"
#include "spintomo/sphere/axes.h"

namespace spintomo::coverage {

// Repeats a simulated experiment, and counts how often each 95% interval holds the truth. A missing one is a miss.

struct Tally {
  int trials = 0;
  int held = 0;
  double rate() const { return static_cast<double>(held) / trials; }
};

struct Outcome {
  /// By the quantity's name; all multipoles share one tally, as do all elements.
  std::map<std::string, Tally> tallies;
  int alarms = 0;
};

struct Experiment {
  Operator rho;
  Operator target;
  Axes axes;
  int shots = 0;
  ValueKind kind = ValueKind::kCounts;
};

inline Measurements measure(Spin spin, const Matrix& values, const Axes& axes, ValueKind kind) {
  Measurements data(spin, kind);
  for (Index k = 0; k < values.cols(); ++k)
    data.add(axes.directions[k], {values.col(k).data(), static_cast<std::size_t>(values.rows())},
             axes.weights.empty() ? std::nullopt : std::optional(axes.weights[k]));
  return data;
}

/// The multipoles and elements are costly, so only every `table_period`th trial has them.
inline Outcome repeat(const Experiment& experiment, int trials, int table_period) {
  const Spin spin = Spin::from_dimension(experiment.rho.rows());
  ReconstructOptions options;
  options.target = experiment.target;
  options.multipoles = options.elements = true;
  const Axes cone = cone_axes(spin);
  const Reconstruction truth =
      reconstruct(measure(spin, tomogram(experiment.rho, cone.directions), cone, ValueKind::kPopulations), options);

  options.method = Method::kProjected;
  const Matrix probabilities = tomogram(experiment.rho, experiment.axes.directions);
  Outcome outcome;
  const auto count = [&outcome](const std::string& name, const Estimate& estimate, const Estimate* exact) {
    Tally& tally = outcome.tallies[name];
    ++tally.trials;
    if (exact != nullptr && estimate.interval && estimate.interval->low <= exact->value + 1e-9 &&
        exact->value <= estimate.interval->high)
      ++tally.held;
  };
  for (int trial = 0; trial < trials; ++trial) {
    options.multipoles = options.elements = trial % table_period == 0;
    const Reconstruction result = reconstruct(
        measure(spin, simulate_counts(probabilities, experiment.shots, trial + 1), experiment.axes, experiment.kind),
        options);
    for (const Quantity& exact : truth.quantities)
      count(exact.name, result.quantity(exact.name) != nullptr ? *result.quantity(exact.name) : Quantity(), &exact);
    for (std::size_t k = 0; k < result.elements.size(); ++k) {
      for (const auto part : {&ComplexEstimate::re, &ComplexEstimate::im}) {
        // The trace, and the imaginary parts that are zero in every state, have no error.
        const auto rank = static_cast<std::size_t>(std::sqrt(k));
        const bool real = part == &ComplexEstimate::re;
        if (k > 0 && (real || k != rank * (rank + 1)))
          count("multipoles", result.multipoles[k].*part, &(truth.multipoles[k].*part));
        if (real || k % (spin.dimension() + 1) != 0)
          count("elements", result.elements[k].*part, &(truth.elements[k].*part));
      }
    }
    outcome.alarms += static_cast<int>(std::ranges::count(result.warnings, "POOR_FIT", &Warning::code));
  }
  return outcome;
}

}  // namespace spintomo::coverage
