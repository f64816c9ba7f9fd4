#pragma once

#include <optional>
#include <string>

namespace spintomo {

/// The uncertainty of an unbiased estimate.
struct Interval {
  double standard_error = 0;
  /// The 95% confidence interval. It is not clipped to the physical range.
  double low = 0;
  double high = 0;
};

/// What the data say about one real number.
struct Estimate {
  /// For the returned ρ, whose estimator may be biased.
  double value = 0;
  /// False if other states fit the same data and give other values.
  bool determined = false;
  /// From the linear estimate, whatever the method.
  std::optional<double> unbiased;
  std::optional<Interval> interval;
};

struct Quantity : Estimate {
  std::string name;
};

struct ComplexEstimate {
  Estimate re;
  Estimate im;
};

}  // namespace spintomo
