#include "analysis/negativity.h"

#include <bit>
#include <numbers>

#include "basis/gains.h"
#include "sphere/grid_sums.h"
#include "spintomo/analysis/state_functions.h"

namespace spintomo {
namespace {

// |W| has kinks, so it needs a finer grid than W does, and then the midpoint rule is as good as any. Each ring has
// twice as many points as there are rings.
struct Quadrature {
  explicit Quadrature(Spin spin) {
    const Index rings = std::clamp<Index>(static_cast<Index>(std::bit_ceil(2U * spin.dimension() + 8)), 32, 2048);
    thetas = Eigen::ArrayXd::LinSpaced(rings, 0.5, static_cast<double>(rings) - 0.5) *
             (std::numbers::pi / static_cast<double>(rings));
    weights = thetas.sin() * (spin.dimension() / (2 * static_cast<double>(rings) * thetas.sin().sum()));
  }

  // A column for each ring.
  Matrix wigner(const Multipoles& rho) const {
    const Vector scaled = rho.scaled(detail::wigner_gains(rho.spin())).components();
    const Index rings = thetas.size();
    return detail::sum_on_rings(scaled, {thetas.data(), static_cast<std::size_t>(rings)}, 2 * rings)
        .reshaped(2 * rings, rings);
  }

  std::vector<Direction> points() const {
    std::vector<Direction> all;
    for (const double theta : thetas) {
      for (Index k = 0; k < 2 * thetas.size(); ++k)
        all.push_back({theta, std::numbers::pi * static_cast<double>(k) / static_cast<double>(thetas.size())});
    }
    return all;
  }

  Eigen::ArrayXd thetas;
  Vector weights;
};

}  // namespace

double wigner_negativity(const Multipoles& rho) {
  const Quadrature quadrature(rho.spin());
  return std::abs(quadrature.wigner(rho).cwiseMin(0).colwise().sum().dot(quadrature.weights));
}

namespace detail {

NegativityTangents::NegativityTangents(Spin spin) : spin_(spin), grid_(Quadrature(spin).points()) {}

Vector NegativityTangents::at(const Vector& components) const {
  const Quadrature quadrature(spin_);
  const Matrix region =
      (quadrature.wigner({spin_, components}).array() < 0).cast<double>().matrix() * quadrature.weights.asDiagonal();
  return -Multipoles(spin_, grid_.summed_adjoint(region.reshaped(), spin_.two_j()))
              .scaled(wigner_gains(spin_))
              .components();
}

}  // namespace detail
}  // namespace spintomo
