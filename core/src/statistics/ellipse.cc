#include "statistics/ellipse.h"

#include <Eigen/Geometry>

namespace spintomo::detail {
namespace {

using Eigen::Vector3d;

bool fixes_plane(const SpinEvidence& evidence, const Vector3d& normal) {
  const Vector3d u = normal.unitOrthogonal();
  const Vector3d v = normal.cross(u);
  return std::ranges::all_of(std::array{covariance_weights(u, u), covariance_weights(v, v), covariance_weights(u, v),
                                        mean_weights(u), mean_weights(v)},
                             [&](const Vector& weights) { return evidence.determines(weights); });
}

// Axes in a plane with the normal v miss the tensors vwᵀ + wvᵀ, whose eigenvalues a, 0 and −b give v back.
std::vector<Vector3d> possible_normals(const SpinEvidence& evidence) {
  // A tensor that is missed by less than this share of the most is seen.
  constexpr double kLeastMiss = 1e-3;
  std::vector<Vector3d> normals;
  const auto [misses, tensors] = symmetric_spectrum(evidence.unseen.bottomRightCorner(6, 6));
  for (Index k = 0; k < 3 && misses[k] > kLeastMiss * misses[0]; ++k) {
    Vector numbers = Vector::Zero(kSpinNumbers);
    numbers.tail(6) = tensors.col(k);
    const auto [values, vectors] = symmetric_spectrum(covariance_in(numbers));
    const Vector3d first = std::sqrt(std::max(values[0], 0.0)) * vectors.col(0);
    const Vector3d last = std::sqrt(std::max(-values[2], 0.0)) * vectors.col(2);
    normals.emplace_back(first + last);
    normals.emplace_back(first - last);
  }
  // At spin 1/2 only the mean can be short.
  normals.emplace_back(symmetric_spectrum(evidence.unseen.topLeftCorner(3, 3)).vectors.col(0));
  for (Vector3d& normal : normals) normal = normal.normalized();
  std::ranges::reverse(normals);
  return normals;
}

}  // namespace

Direction northern(const Vector3d& vector) {
  const Vector3d up = vector.z() < 0 ? -vector : vector;
  return Direction::of_vector(up.x(), up.y(), up.z());
}

Ellipse::Ellipse(const Vector& numbers, const std::optional<Vector3d>& normal)
    : mean_(numbers.head<3>()), covariance_(covariance_in(numbers)), follows_mean_(!normal && mean_.norm() > 0) {
  along = normal.value_or(follows_mean_ ? mean_.normalized() : Vector3d::UnitZ());
  square_length = std::pow(along.dot(mean_), 2);
  const Vector3d u = along.unitOrthogonal();
  const Vector3d v = along.cross(u);
  const double uu = u.dot(covariance_ * u);
  const double vv = v.dot(covariance_ * v);
  const double uv = u.dot(covariance_ * v);
  const double half = (uu - vv) / 2;
  const double radius = std::sqrt(half * half + uv * uv);
  least = (uu + vv) / 2 - radius;
  greatest = (uu + vv) / 2 + radius;
  // Each form of the eigenvector keeps its digits on one side.
  const Vector3d longest = half > 0 ? (radius + half) * u + uv * v : uv * u + (radius - half) * v;
  stretched = radius == 0 ? u : longest.normalized();
  squeezed = along.cross(stretched);
}

Vector Ellipse::gradient(const Vector3d& direction) const {
  Vector weights = covariance_weights(direction, direction);
  // If ⟨J⟩ tilts towards the direction, that must tilt away from it.
  if (follows_mean_) weights.head<3>() = -2 * direction.dot(covariance_ * along) / mean_.norm() * direction;
  return weights;
}

Vector Ellipse::length_gradient() const { return mean_weights(2 * along.dot(mean_) * along); }

SqueezingPlane::SqueezingPlane(const SpinEvidence& evidence) {
  bool fixes_all = true;
  for (Index k = 0; k < kSpinNumbers; ++k) fixes_all = fixes_all && evidence.determines(Vector::Unit(kSpinNumbers, k));
  if (fixes_all) {
    variances_known = true;
    length_known = true;
    return;
  }
  // Of several planes, it takes the one whose normal clearly holds most of the mean spin.
  constexpr double kClearlyMore = 1.01;
  const auto reach = [&](const Vector3d& direction) { return std::abs(direction.dot(evidence.estimate.head<3>())); };
  for (const Vector3d& candidate : possible_normals(evidence)) {
    const bool is_better = !normal || reach(candidate) > kClearlyMore * reach(*normal);
    if (is_better && fixes_plane(evidence, candidate)) normal = candidate;
  }
  variances_known = normal.has_value();
  length_known = normal && (evidence.length || evidence.determines(mean_weights(*normal)));
}

}  // namespace spintomo::detail
