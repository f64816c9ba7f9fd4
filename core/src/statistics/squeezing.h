#pragma once

#include "statistics/ellipse.h"
#include "statistics/fieller.h"
#include "statistics/held_out.h"

namespace spintomo::detail {

/// An estimate with its interval, in the quantity's own unit.
struct Bounded {
  std::optional<double> estimate;
  std::optional<Interval> interval;
};

/// The squeezing parameters as ratios, each with a two-sided interval in every case.
///
/// The least variance is concave in Σ. So its tangent at the estimate is biased low and gives the lower end, and a
/// held-out tangent is biased high and gives the upper end. Fieller's theorem turns each into an end for the ratio.
class Squeezing {
 public:
  Squeezing(const SpinEvidence& evidence, const SqueezingPlane& plane);

  /// Of the least variance, of the greatest, and of the least less Wineland's ratio times |⟨J⟩|².
  std::vector<Vector> tangents() const;
  /// The sums whose errors `finish` needs, as the last of `noise.errors`: the tangents, with the weights of N in the
  /// three ratios if that scatters.
  std::vector<Vector> sums() const;
  void finish(const SpinEvidence::Noise& noise);

  /// Wineland's ξ² = N · least/|⟨J⟩|², and 4/N times the least and the greatest variance.
  Bounded wineland;
  Bounded number;
  Bounded anti;
  Bounded theta;
  Bounded phi;
  /// Bounds at 97.5% each.
  double greatest_least_variance = INFINITY;
  double least_length = 0;

  /// No state of N particles has a smaller ξ² than 2/(N + 2). A figure of `kUnbounded` or its inverse is no bound.
  static double least_wineland(double particles) { return 2 / (particles + 2); }
  static constexpr double kUnbounded = 1e12;

 private:
  // A tangent at the estimate.
  struct Tangent {
    Vector weights;
    Interval error;
    double variance = 0;

    Ratio::Side below() const { return {-error.low, std::sqrt(variance)}; }
    Ratio::Side above() const { return {error.high, std::sqrt(variance)}; }
  };
  // The least variance: at the estimate less its known bias, held out, and its tangent.
  struct Least {
    double at_estimate = 0;
    Fission::HeldOut held_out;
    Tangent tangent;
  };

  double square_length() const;
  bool is_tilted(const Matrix& covariance) const;
  void finish_wineland(const Matrix& covariance, const Least& least, const Tangent& of_ratio);
  void finish_unpolarised(const Matrix& covariance);
  void finish_axis(const Matrix& typical_errors);

  const SpinEvidence& evidence_;
  SqueezingPlane plane_;
  Ellipse ellipse_;
  // As in SpinEvidence::Noise.
  double widening_ = 1;
};

}  // namespace spintomo::detail
