#include "spintomo/basis/polarization.h"

#include "basis/bands.h"

namespace spintomo {

double chebyshev(Spin spin, int rank, double m) {
  spin.check_rank(rank);
  return detail::whole_band(spin, 0, rank, rank)(0, spin.level(m));
}

Matrix chebyshev_table(Spin spin) { return detail::SpinTables::of(spin)->chebyshev; }

Operator polarization_operator(Spin spin, int rank, int order) {
  spin.check_rank(rank, order);
  const Matrix band = detail::whole_band(spin, std::abs(order), rank, rank);
  Operator result = Operator::Zero(spin.dimension(), spin.dimension());
  // T_λ,−μ = (−1)^μ T†_λμ
  result.diagonal(order) = (order < 0 && order % 2 != 0 ? -1.0 : 1.0) * band.row(0).transpose().cast<Complex>();
  return result;
}

}  // namespace spintomo
