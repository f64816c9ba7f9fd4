#pragma once

namespace spintomo {

/// The uncertainty of an unbiased estimate.
struct Interval {
  double standard_error = 0;
  /// The 95% confidence interval. That of a linear quantity is not clipped to the physical range.
  double low = 0;
  double high = 0;
  /// Whether that end is only the extreme value possible, so that the other is a bound.
  bool low_is_extreme = false;
  bool high_is_extreme = false;
  /// With repeats: the standard error from their scatter over that from the noise within them. Otherwise 0, as it is
  /// for some bounds.
  double scatter_ratio = 0;
  /// The ends are bounds from witnesses, which rest on ρ having no negative eigenvalue. They say nothing of where the
  /// truth lies between them, so `standard_error` is 0 unless there is an unbiased estimate as well.
  bool from_positivity = false;

  /// The error to decide by when to stop measuring: the standard error, or more if a side of the interval around
  /// `estimate` implies more. A standard error from a few shots can be small by chance, which the interval is not.
  double cautious_error(double estimate) const;
};

}  // namespace spintomo
