#pragma once

#include "spintomo/spin/direction.h"
#include "statistics/spin_evidence.h"

namespace spintomo::detail {

/// The variances of the spin across its mean, and the length of that.
struct Ellipse {
  /// Across ⟨J⟩; or across `normal`, and then only ⟨J⟩'s part along it counts.
  Ellipse(const Vector& numbers, const std::optional<Eigen::Vector3d>& normal);

  double least = 0;
  double greatest = 0;
  /// |⟨J⟩|²
  double square_length = 0;
  Eigen::Vector3d squeezed;
  Eigen::Vector3d stretched;
  Eigen::Vector3d along;

  /// The derivatives in the nine numbers: of the variance along `squeezed` or `stretched`, and of `square_length`.
  Vector gradient(const Eigen::Vector3d& direction) const;
  Vector length_gradient() const;

 private:
  Eigen::Vector3d mean_;
  Eigen::Matrix3d covariance_;
  bool follows_mean_;
};

/// Where the axes let squeezing be taken.
struct SqueezingPlane {
  explicit SqueezingPlane(const SpinEvidence& evidence);

  /// Whether they fix the variances: in all directions, or across `normal`.
  bool variances_known = false;
  bool length_known = false;
  std::optional<Eigen::Vector3d> normal;
};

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

  /// The sums whose errors `finish` needs, as the last of `noise.errors`.
  std::vector<Vector> tangents() const;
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
  double square_length() const;
  void finish_unpolarised(const Matrix& covariance);
  void finish_axis(const Matrix& errors, bool round);

  const SpinEvidence& evidence_;
  SqueezingPlane plane_;
  Ellipse ellipse_;
};

/// The direction of ±vector that lies in the northern hemisphere.
Direction northern(const Eigen::Vector3d& vector);

}  // namespace spintomo::detail
