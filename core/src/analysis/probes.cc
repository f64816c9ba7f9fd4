#include "analysis/probes.h"

#include <numbers>

#include "basis/bands.h"
#include "spintomo/spin/rotations.h"
#include "support/bounded_cache.h"

namespace spintomo::detail {

Probes::Probes(const StateSpace& space) {
  using Eigen::Vector3d;
  const Spin spin = space.spin();
  const auto tables = SpinTables::of(spin);
  // A function of n·J is Σ_λ (Σ_m f_λ(m) · its values) f_λ(n·J).
  const auto power_along = [&](const Vector3d& n, int power) {
    Vector gains = tables->chebyshev.topRows(std::min(3, spin.dimension()))
                       .lazyProduct(projections(spin).array().pow(power).matrix());
    for (Index rank = 1 - power % 2; rank < gains.size(); rank += 2) gains[rank] = 0;
    return space.probe_along(Direction::of_vector(n.x(), n.y(), n.z()), gains);
  };
  for (int a = 0; a < 3; ++a) {
    const Vector3d u = Vector3d::Unit(a);
    moments[a] = power_along(u, 1);
    moments[covariance_index(a, a)] = power_along(u, 2);
    for (int b = 0; b < a; ++b)
      moments[covariance_index(a, b)] =
          (power_along(u + Vector3d::Unit(b), 2) - power_along(u - Vector3d::Unit(b), 2)) / 2;
  }

  const Index d = spin.dimension();
  const Vector signs = Vector::NullaryExpr(d, [](Index level) { return level % 2 == 0 ? 1 : -1; });
  parity = space.probe_along({0, 0}, tables->chebyshev.lazyProduct(signs));
  cat[2] = space.probe_along({0, 0}, (tables->chebyshev.col(0) + tables->chebyshev.col(d - 1)) / 2);
  // |j⟩⟨−j| is ±T of the highest rank and order, which only the largest spin has.
  const double element = half_band(spin, spin.two_j(), spin.two_j(), spin.two_j())(0, 0) / std::numbers::sqrt2;
  const Index count = space.parameter_count();
  cat[0] = element * Vector::Unit(count, count - 2);
  cat[1] = -element * Vector::Unit(count, count - 1);
}

std::shared_ptr<const Probes> Probes::of(const StateSpace& space) {
  static BoundedCache<StateSpace, Probes> cache(16U << 20U);
  return cache.get(space, [&] { return std::make_shared<const Probes>(space); });
}

Vector Probes::spin_numbers(const Vector& coefficients) const {
  return centred(Vector::NullaryExpr(kSpinNumbers, [&](Index k) { return expectation(moments[k], coefficients); }));
}

Vector symmetric_probe(const StateSpace& space) {
  return space.probe_of({Operator::Identity(space.spin().dimension(), space.spin().dimension())});
}

Vector centred(Vector moments) {
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) moments[covariance_index(a, b)] -= moments[a] * moments[b];
  }
  return moments;
}

}  // namespace spintomo::detail
