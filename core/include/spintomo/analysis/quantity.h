#pragma once

#include <optional>
#include <string>
#include <vector>

#include "spintomo/statistics/interval.h"
#include "spintomo/statistics/witness.h"

namespace spintomo {

/// How far an estimate would move if the pulse areas were 1% too large, or the detuning were 1% of the Rabi frequency.
struct Sensitivity {
  double area = 0;
  double detuning = 0;
};

/// What the data say about one real number.
struct Estimate {
  /// For the returned ρ, whose estimator may be biased.
  double value = 0;
  /// False if other states fit the same data and give other values.
  bool determined = false;
  /// From the scores, whatever the method. For a quantity that is not linear, its bias is corrected to first order.
  std::optional<double> unbiased = std::nullopt;
  /// A quantity that is not determined may still have a bound.
  std::optional<Interval> interval = std::nullopt;
  /// Noise inflates `value`, so quote the lower end of the interval.
  bool convex = false;
  std::optional<Sensitivity> sensitivity = std::nullopt;
  /// With ReconstructOptions::witnesses: one for each end that is from positivity.
  std::vector<Witness> witnesses = {};
};

/// No physical state gives a value outside these.
struct PhysicalLimits {
  std::optional<double> least = std::nullopt;
  std::optional<double> most = std::nullopt;
};

struct Quantity : Estimate {
  std::string name;
  /// An interval for a person ends at these. None are given where it always does.
  PhysicalLimits limits = {};
};

struct ComplexEstimate {
  Estimate re;
  Estimate im;
};

}  // namespace spintomo
