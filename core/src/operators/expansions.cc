#include "spintomo/operators/expansions.h"

#include "basis/gains.h"
#include "sphere/real_harmonics.h"
#include "spintomo/basis/multipoles.h"

namespace spintomo {

Operator chebyshev_series(Spin spin, const Vector& coefficients, Direction axis) {
  const int max_rank = static_cast<int>(coefficients.size()) - 1;
  spin.check_rank(max_rank);
  check_direction(axis);
  // The multipoles of f_λ(n·J) are the harmonics of n.
  return Multipoles(spin, detail::real_harmonics(axis, max_rank)).scaled(coefficients).to_operator();
}

Operator chebyshev_operator(Spin spin, int rank, Direction axis) {
  spin.check_rank(rank);
  return chebyshev_series(spin, Vector::Unit(rank + 1, rank), axis);
}

Operator dequantizer(Spin spin, double m, Direction axis) {
  return chebyshev_series(spin, detail::outcome_gains(spin, m), axis);
}

Operator quantizer(Spin spin, double m, Direction axis) {
  return chebyshev_series(spin, detail::rank_sizes(spin).cwiseProduct(detail::outcome_gains(spin, m)), axis);
}

Operator stratonovich_weyl(Spin spin, Direction axis) {
  return chebyshev_series(spin, detail::wigner_gains(spin), axis);
}

}  // namespace spintomo
