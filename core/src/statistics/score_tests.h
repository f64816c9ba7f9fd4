#pragma once

// Score tests. A small fault moves the moments along a derivative D. The part of D that no change of the state can
// mimic, dotted with the residuals, estimates its size, and that is a score like any other.

#include "spintomo/statistics/fault_test.h"
#include "spintomo/warning.h"
#include "statistics/sample.h"

namespace spintomo::detail {

struct Fault {
  enum class Sides { kBoth, kAboveZero };

  std::string name;
  /// D on a block of axes. It is made anew for each pass, from the moments there of Departures::rates.
  std::function<Matrix(const Block&, std::span<const Matrix> rates)> derivative;
  /// With a larger standard error than this, the test is no help.
  double largest_error = 0;
  /// Less than this may be the rounding of angles, and harms nothing.
  double least_size = 0;
  Sides sides = Sides::kBoth;
  /// Further independent evidence, from within the axes: a score, its sum over the data, and its response to the fault.
  Matrix within = {};
  double within_sum = 0;
  double within_information = 0;
};

/// The tests of one family of faults, and what they found together.
struct Findings {
  static Findings of(std::span<const FaultTest> tests);

  std::vector<FaultTest> tests;
  /// By Bonferroni's rule; nothing if no test can be run.
  std::optional<double> p_value;
  std::optional<Warning> warning;

  /// The fault that stands out most; null unless they raise the alarm.
  const FaultTest* clearest() const;
};

/// What faults are tested on.
struct Departures {
  /// The residuals are the measured moments less those of these coefficients, in the rows that they reach.
  Vector fitted;
  /// The coefficients from whose moments the derivatives are made. They reach the same rows.
  std::vector<Vector> rates = {};
};

/// One test for each of `faults`, in a few passes for all. `allowed` are faults that may be there too, in any size.
std::vector<FaultTest> test_faults(const Sample& sample, const Departures& departures, std::span<const Fault> faults,
                                   std::span<const Fault> allowed = {});

}  // namespace spintomo::detail
