#pragma once

// Score tests for faults that have a name. A small fault moves the moments along a derivative D. The part of D that no
// change of the state can mimic, dotted with the residuals, estimates its size, and that is a score like any other.

#include "spintomo/statistics/fault_test.h"
#include "spintomo/warning.h"
#include "statistics/sample.h"

namespace spintomo::detail {

/// The tests of one family of faults, and what they found together.
struct Findings {
  std::vector<FaultTest> tests;
  /// The least of their p-values times their number (Bonferroni); nothing if none can be run.
  std::optional<double> p_value;
  std::optional<Warning> warning;
};

/// Whether ⟨J²⟩ lies below j(j+1). The fit must reach rank 2.
Findings test_one_spin(const Sample& sample);

/// The tests that need the state. Where the data are large, they use only its low ranks.
class FaultFinder {
 public:
  /// `noise` is the variance of a mean moment over all axes, as in DesignKey.
  FaultFinder(const Sample& sample, double noise);

  Findings test_pulses(bool area, bool detuning) const;
  /// Each of these two faults mimics the other. If both were found and only one is needed, the other's warning goes.
  void tell_apart(Findings& total_spin, Findings& pulses, bool area, bool detuning) const;
  /// For a steady turn of the state about x, y or z, or a steady loss of contrast, in the order measured.
  Findings test_drift() const;

 private:
  const Sample& sample_;
  Model::Turnings turnings_;
  Matrix moments_;
  Matrix residuals_;
};

/// "p = 0.0003" or "p < 1e-300".
std::string p_in_words(double p_value);

}  // namespace spintomo::detail
