#include "analysis/negativity.h"

#include <bit>
#include <numbers>

#include "basis/gains.h"
#include "sphere/grid_sums.h"
#include "sphere/real_harmonics.h"
#include "spintomo/analysis/state_functions.h"
#include "spintomo/work_scope.h"
#include "support/dense.h"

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

  Matrix azimuth_factors(Spin spin) const {
    std::vector<double> azimuths(2 * thetas.size());
    for (std::size_t k = 0; k < azimuths.size(); ++k)
      azimuths[k] = std::numbers::pi * static_cast<double>(k) / static_cast<double>(thetas.size());
    return detail::azimuth_factors(azimuths, spin.two_j());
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
namespace {

// Σ value · harmonic, from each ring's sums with the azimuth factors. The last rings mirror the first in the equator,
// where P_λμ changes by (−1)^(λ+μ).
Vector adjoint_on_mirrored_rings(const Matrix& spectra, const Eigen::ArrayXd& thetas) {
  const auto max_rank = static_cast<int>(spectra.rows() / 2);
  const auto recurrence = LegendreRecurrence::reaching(max_rank);
  const Vector signs = Vector::NullaryExpr(spectra.rows(), [](Index c) { return order_of(c) % 2 == 0 ? 1 : -1; });
  Vector sums = Vector::Zero(component_count(max_rank));
  for (Index ring = 0; 2 * ring < thetas.size(); ++ring) {
    WorkScope::check();
    const Vector south = signs.cwiseProduct(spectra.col(thetas.size() - 1 - ring));
    const std::array<Vector, 2> by_parity = {spectra.col(ring) + south, spectra.col(ring) - south};
    for_each_legendre_rank(*recurrence, thetas[ring], max_rank,
                           [&](int rank, const Eigen::Ref<const Vector>& legendre) {
                             const Vector& both = by_parity[rank % 2];
                             auto own = sums.segment(rank_start(rank), rank_size(rank));
                             own[0] += legendre[0] * both[0];
                             for (Index order = 1; order <= rank; ++order)
                               own.segment<2>(2 * order - 1) += legendre[order] * both.segment<2>(2 * order - 1);
                           });
  }
  return sums;
}

}  // namespace

NegativityTangents::NegativityTangents(Spin spin)
    : spin_(spin), azimuth_factors_(Quadrature(spin).azimuth_factors(spin)) {}

Vector NegativityTangents::at(const Vector& components) const {
  const Quadrature quadrature(spin_);
  const Matrix region =
      (quadrature.wigner({spin_, components}).array() < 0).cast<double>().matrix() * quadrature.weights.asDiagonal();
  const Vector sums = adjoint_on_mirrored_rings(product(azimuth_factors_, region), quadrature.thetas);
  return -Multipoles(spin_, sums).scaled(wigner_gains(spin_)).components();
}

}  // namespace detail
}  // namespace spintomo
