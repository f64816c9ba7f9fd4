#include "spintomo/maps/maps.h"

#include "basis/gains.h"
#include "sphere/grid_sums.h"
#include "sphere/harmonic_transform.h"
#include "spintomo/error.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {
namespace {

detail::HarmonicTransform checked_transform(std::span<const Direction> axes) {
  for (std::size_t k = 0; k < axes.size(); ++k) {
    try {
      check_direction(axes[k]);
    } catch (const InvalidInput& error) {
      throw InvalidInput(detail::text("axis ", k + 1, ": ", error.what()));
    }
  }
  return detail::HarmonicTransform(axes);
}

}  // namespace

Matrix tomogram(const Multipoles& rho, std::span<const Direction> axes) {
  return detail::product(detail::SpinTables::of(rho.spin())->chebyshev_transposed.leftCols(rho.max_rank() + 1),
                         checked_transform(axes).by_rank(rho.components()));
}

Operator tomogram_adjoint(const Matrix& values, std::span<const Direction> axes) {
  if (values.cols() != std::ssize(axes)) {
    throw InvalidInput(detail::text("there are ", values.cols(), " columns of values for ", axes.size(), " axes"));
  }
  const Spin spin = Spin::from_dimension(values.rows());
  const Matrix moments = detail::product(detail::SpinTables::of(spin)->chebyshev, values);
  return Multipoles(spin, checked_transform(axes).by_rank_adjoint(moments)).to_operator();
}

Vector husimi(const Multipoles& rho, std::span<const Direction> points) {
  return checked_transform(points).summed(rho.scaled(detail::outcome_gains(rho.spin(), rho.spin().j())).components());
}

Vector wigner(const Multipoles& rho, std::span<const Direction> points) {
  return checked_transform(points).summed(rho.scaled(detail::wigner_gains(rho.spin())).components());
}

Vector husimi(const Multipoles& rho, Grid grid) {
  return detail::sum_on_rings(rho.scaled(detail::outcome_gains(rho.spin(), rho.spin().j())).components(), grid.thetas(),
                              grid.phi_count);
}

Vector wigner(const Multipoles& rho, Grid grid) {
  return detail::sum_on_rings(rho.scaled(detail::wigner_gains(rho.spin())).components(), grid.thetas(), grid.phi_count);
}

Matrix tomogram(const Operator& rho, std::span<const Direction> axes) { return tomogram(Multipoles::of(rho), axes); }
Vector husimi(const Operator& rho, std::span<const Direction> points) { return husimi(Multipoles::of(rho), points); }
Vector wigner(const Operator& rho, std::span<const Direction> points) { return wigner(Multipoles::of(rho), points); }

}  // namespace spintomo
