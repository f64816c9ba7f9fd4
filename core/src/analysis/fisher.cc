#include "analysis/fisher.h"

#include "spintomo/spin/rotations.h"

namespace spintomo::detail {

FisherAnalysis::FisherAnalysis(const Operator& rho) : spectrum_(hermitian_spectrum(rho)) {
  const Index d = rho.rows();
  const Spin spin = Spin::from_dimension(d);
  const Operator back = spectrum_.vectors.adjoint();
  const Operator raising = operator_product(back, operator_product(spin_raising(spin), spectrum_.vectors));
  spin_ = {(raising + raising.adjoint()) * 0.5, (raising - raising.adjoint()) * Complex(0, -0.5),
           operator_product(back, projections(spin).asDiagonal() * spectrum_.vectors)};

  // With two levels the eigenvalues sum to 1 whatever their signs, and F stays smooth past a pure state.
  const Vector p = d == 2 ? spectrum_.values : spectrum_.values.cwiseMax(0);
  contrast_ = Matrix::NullaryExpr(
      d, d, [&](Index k, Index l) { return k != l && p[k] + p[l] > 0 ? (p[k] - p[l]) / (p[k] + p[l]) : 0; });
  const Matrix weights =
      Matrix::NullaryExpr(d, d, [&](Index k, Index l) { return 2 * contrast_(k, l) * (p[k] - p[l]); });
  Matrix information(3, 3);
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b <= a; ++b)
      information(a, b) = information(b, a) =
          (weights.array() * (spin_[a].array() * spin_[b].array().conjugate()).real()).sum();
  }
  const auto [values, axes] = symmetric_spectrum(information);
  const Vector axis = axes.col(0) * (axes(2, 0) < 0 ? -1 : 1);
  best_ = {values[0], Direction::of_vector(axis[0], axis[1], axis[2])};
}

Operator FisherAnalysis::gradient() const {
  // F is the maximum over L of Tr ρ(2i[A, L] − L²), which the symmetric logarithmic derivative reaches.
  const auto [x, y, z] = best_.axis.unit_vector();
  const Operator along = x * spin_[0] + y * spin_[1] + z * spin_[2];
  const Operator derivative = Complex(0, 2) * (contrast_.array() * along.array()).matrix();
  const Operator product = Complex(0, 2) * operator_product(along, derivative);
  const Operator inner = product + product.adjoint() - operator_product(derivative, derivative);
  return operator_product(spectrum_.vectors, operator_product(inner, spectrum_.vectors.adjoint()));
}

}  // namespace spintomo::detail
