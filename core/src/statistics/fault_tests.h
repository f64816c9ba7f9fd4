#pragma once

// Score tests for the faults that have a name.

#include "statistics/calibration.h"
#include "statistics/score_tests.h"

namespace spintomo::detail {

/// The fit up to `max_rank` without the coefficients that noise could have made, which would lend the tests a power
/// that they do not have. The threshold is Donoho and Johnstone's universal one, 2 ln n variances, with a margin of
/// two.
Vector clear_part(const Sample& sample, int max_rank, double noise);

/// Whether ⟨J²⟩ lies below j(j+1). The fit must reach rank 2.
Findings test_one_spin(const Sample& sample);

/// The tests that need the state. Where the data are large, they use only its low ranks.
class FaultFinder {
 public:
  /// `noise` is the variance of a mean moment over all axes, as in DesignKey. It tests for those pulse errors.
  FaultFinder(const Sample& sample, double noise, std::vector<PulseParameter> parameters);

  Findings of_pulses() const;
  /// Each of these two faults mimics the other. If both were found and only one is needed, the other's warning goes.
  void tell_apart(Findings& total_spin, Findings& pulses) const;
  /// Of a steady turn of the state about x, y or z, or a steady loss of contrast, in the order measured.
  Findings of_drift() const;

 private:
  const Sample& sample_;
  std::vector<PulseParameter> parameters_;
  Vector state_;
  // Those of the pulses, and then those of drift.
  std::vector<FaultTest> tests_;
};

}  // namespace spintomo::detail
