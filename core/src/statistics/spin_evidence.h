#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>

#include "spintomo/statistics/interval.h"
#include "support/dense.h"

namespace spintomo::detail {

/// Angles with three decimals, such as an equator at 1.571, can hide up to about this share of a probe.
inline constexpr double kRoundedAngles = 3e-3;

/// The nine numbers ⟨J⟩ and its covariance Σ, in the order x, y, z, xx, xy, xz, yy, yz, zz.
inline constexpr Index kSpinNumbers = 9;
constexpr Index covariance_index(int a, int b) { return a <= b ? 3 + a * (5 - a) / 2 + b : covariance_index(b, a); }

inline Eigen::Matrix3d covariance_in(const Vector& numbers) {
  return Eigen::Matrix3d::NullaryExpr(
      [&](Index a, Index b) { return numbers[covariance_index(static_cast<int>(a), static_cast<int>(b))]; });
}

/// The weights of the nine numbers in uᵀΣv.
inline Vector covariance_weights(const Eigen::Vector3d& u, const Eigen::Vector3d& v) {
  Vector weights = Vector::Zero(kSpinNumbers);
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) weights[covariance_index(a, b)] += u[a] * v[b];
  }
  return weights;
}

/// The weights of the nine numbers in u·⟨J⟩.
inline Vector mean_weights(const Eigen::Vector3d& u) {
  Vector weights = Vector::Zero(kSpinNumbers);
  weights.head<3>() = u;
  return weights;
}

/// What data say about the nine numbers, whichever model they were fitted by.
struct SpinEvidence {
  /// N = 2j
  double particles = 0;
  /// Zero in what the axes leave open.
  Vector estimate;
  /// For weights w of ⟨J⟩ alone or of Σ alone, wᵀ·unseen·w is the square of what the axes miss of that sum, and
  /// wᵀ·norms·w that of the whole.
  Matrix unseen;
  Matrix norms;
  /// |⟨J⟩| and its standard error, if it was measured apart.
  std::optional<std::pair<double, double>> length = std::nullopt;
  /// Otherwise the second moments are, and Σ is those less the product of the estimated means.
  bool covariance_is_unbiased = false;

  struct Noise {
    /// Of the estimate.
    Matrix covariance;
    /// The error of each sum, around 0; nothing where the data cannot show it.
    std::vector<std::optional<Interval>> errors;
    /// Student's quantile over the normal one, for a covariance that rests on few repeats.
    double widening = 1;
  };
  /// For sums of the nine numbers with these weights. Empty if the data have no statistics.
  std::function<Noise(const std::vector<Vector>& sums)> noise = nullptr;
  /// Whether N scatters between repeats. A sum may then have a tenth weight, for N.
  bool particles_scatter = false;

  bool determines(const Vector& weights) const {
    const double whole = bilinear(weights, norms, weights);
    return bilinear(weights, unseen, weights) <= kRoundedAngles * kRoundedAngles * whole + 1e-20;
  }
};

}  // namespace spintomo::detail
