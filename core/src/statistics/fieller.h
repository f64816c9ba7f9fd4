#pragma once

namespace spintomo::detail {

/// A ratio of two estimates whose errors are nearly normal. By Fieller's theorem its interval holds every t with
///     (top − t · bottom)² ≤ z² Var(top − t · bottom).
struct Ratio {
  double top = 0;
  double bottom = 1;
  double top_variance = 0;
  double bottom_variance = 0;
  double covariance = 0;

  /// One side of the skewed interval of that difference at the estimate, and its standard error. The side takes the
  /// place of z standard errors.
  struct Side {
    double length = 0;
    double standard_error = 0;
  };
  /// 0 unless the ratio is clearly above that.
  double low(Side side) const;
  /// Infinite unless the bottom is clearly above 0.
  double high(Side side) const;
};

}  // namespace spintomo::detail
