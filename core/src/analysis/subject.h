#pragma once

#include "analysis/probes.h"
#include "spintomo/analysis/quantity.h"
#include "statistics/noise_survey.h"
#include "statistics/witnesses.h"

namespace spintomo::detail {

/// Whether a figure gets the interval that costs further passes over the data.
enum class Effort { kQuick, kFull };

/// A reconstructed state, and the data behind it.
struct Subject {
  const StateSpace& space;
  const Blocks& state;
  Vector coefficients;
  /// Of all blocks, descending.
  Vector eigenvalues;
  /// Whether the data fix every parameter.
  bool complete = false;
  /// Both null for data without statistics, such as a computed map. Those fix each rank below `determined_ranks`.
  const Scorer* scorer = nullptr;
  const NoiseSurvey* survey = nullptr;
  int determined_ranks = 0;
  /// Null where the scorer is.
  const Witnesses* witnesses = nullptr;

  /// The state itself, if it is physical.
  Blocks nearest_physical() const { return is_physical(eigenvalues) ? state : Projection(state).state(); }
  /// The expectation value of each probe, with its interval if the effort is full.
  std::vector<Estimate> linear(std::span<const Vector> probes, Effort effort = Effort::kFull) const;
  /// The same from an estimate that is at hand. `noise` may be null.
  Estimate linear(const LinearEstimate& estimate, const ScoreNoise* noise) const;
  /// The part of a probe that data without statistics do not fix.
  Vector unseen(const Vector& probe) const;
  /// How each estimate moves with the area error and with the detuning: a row for each. It is empty unless each setting
  /// is one pulse.
  Matrix pulse_shifts(std::span<const LinearEstimate> estimates) const;
  /// The lower end at 99.5%, from an estimate and its lower end at 97.5%. It may be one of several bounds.
  double stricter_low(double estimate, double low) const;
};

/// Every multipole or element of the first block, in the order of Reconstruction. Each costs O(d⁴) an axis. With
/// full effort, those that need one get a bound from positivity.
std::vector<ComplexEstimate> multipole_estimates(const Subject& subject, Effort on_bounds);
std::vector<ComplexEstimate> element_estimates(const Subject& subject, Effort on_bounds);

}  // namespace spintomo::detail
