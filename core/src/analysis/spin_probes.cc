#include "analysis/spin_probes.h"

#include <Eigen/Geometry>
#include <numbers>

#include "basis/bands.h"
#include "sphere/real_harmonics.h"
#include "spintomo/spin/rotations.h"
#include "support/bounded_cache.h"

namespace spintomo::detail {

using Eigen::Vector3d;

std::pair<Vector3d, Vector3d> directions_across(const Vector3d& axis) {
  const Vector3d u = axis.unitOrthogonal();
  return {u, axis.normalized().cross(u)};
}

SpinProbes::SpinProbes(Spin spin) {
  const auto tables = SpinTables::of(spin);
  const int low = std::min(2, spin.two_j());
  // A function of n·J is Σ_λ (Σ_m f_λ(m) · its values) f_λ(n·J).
  const auto power_along = [&](const Vector3d& n, int power) {
    const Vector gains = tables->chebyshev.topRows(low + 1).lazyProduct(projections(spin).array().pow(power).matrix());
    const Vector cleaned =
        Vector::NullaryExpr(low + 1, [&](Index rank) { return rank % 2 == power % 2 ? gains[rank] : 0; });
    return Multipoles(spin, real_harmonics(Direction::of_vector(n.x(), n.y(), n.z()), low))
        .scaled(cleaned)
        .components();
  };
  for (int a = 0; a < 3; ++a) {
    mean[a] = power_along(Vector3d::Unit(a), 1);
    second[a][a] = power_along(Vector3d::Unit(a), 2);
    for (int b = 0; b < a; ++b) {
      second[a][b] = second[b][a] = (power_along(Vector3d::Unit(a) + Vector3d::Unit(b), 2) -
                                     power_along(Vector3d::Unit(a) - Vector3d::Unit(b), 2)) /
                                    2;
    }
  }

  for (int a = 0, row = 3; a < 3; ++a) {
    low_.row(a).head(mean[a].size()) = mean[a];
    for (int b = 0; b <= a; ++b) low_.row(row++).head(mean[a].size()) = second[a][b];
  }

  const Index d = spin.dimension();
  parity = coherence_re = coherence_im = Vector::Zero(d * d);
  const Vector signs = Vector::NullaryExpr(d, [](Index level) { return level % 2 == 0 ? 1 : -1; });
  for (Index rank = 0; rank < d; ++rank) parity[rank_start(rank)] = tables->chebyshev.row(rank).dot(signs);
  // |j⟩⟨−j| is ±T of the highest rank and order.
  const double element = half_band(spin, spin.two_j(), spin.two_j(), spin.two_j())(0, 0) / std::numbers::sqrt2;
  coherence_re[d * d - 2] = element;
  coherence_im[d * d - 1] = -element;
}

std::shared_ptr<const SpinProbes> SpinProbes::of(Spin spin) {
  static BoundedCache<int, SpinProbes> cache(16U << 20U);
  return cache.get(spin.two_j(), [spin] { return std::make_shared<const SpinProbes>(spin); });
}

SpinMoments SpinProbes::moments(const Vector& components) const {
  Eigen::Matrix<double, 9, 1> values = Eigen::Matrix<double, 9, 1>::Zero();
  for (Index c = 0; c < std::min<Index>(9, components.size()); ++c) values += components[c] * low_.col(c);
  SpinMoments result;
  result.mean = values.head<3>();
  for (int a = 0, row = 3; a < 3; ++a) {
    for (int b = 0; b <= a; ++b) result.second(a, b) = result.second(b, a) = values[row++];
  }
  return result;
}

Vector SpinProbes::product(const Vector3d& u, const Vector3d& v) const {
  Vector probe = Vector::Zero(mean[0].size());
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) probe += u[a] * v[b] * second[a][b];
  }
  return probe;
}

}  // namespace spintomo::detail
