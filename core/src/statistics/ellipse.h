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

/// The direction of ±vector that lies in the northern hemisphere.
Direction northern(const Eigen::Vector3d& vector);

}  // namespace spintomo::detail
