#include "analysis/fisher.h"

#include "spintomo/spin/rotations.h"

namespace spintomo::detail {

FisherAnalysis::FisherAnalysis(Spectra state) {
  Matrix information = Matrix::Zero(3, 3);
  for (Spectrum<Operator>& block : state) {
    const Index d = block.values.size();
    if (d == 1) continue;
    auto& [spectrum, spin, contrast] = parts_.emplace_back();
    spectrum = std::move(block);
    const Operator back = spectrum.vectors.adjoint();
    const Operator raising =
        operator_product(back, operator_product(spin_raising(Spin::from_dimension(d)), spectrum.vectors));
    spin = {(raising + raising.adjoint()) * 0.5, (raising - raising.adjoint()) * Complex(0, -0.5),
            operator_product(back, projections(Spin::from_dimension(d)).asDiagonal() * spectrum.vectors)};

    // With two levels in all, the eigenvalues sum to 1 whatever their signs, and F stays smooth past a pure state.
    const Vector p = d == 2 && state.size() == 1 ? spectrum.values : spectrum.values.cwiseMax(0);
    contrast = Matrix::NullaryExpr(
        d, d, [&](Index k, Index l) { return k != l && p[k] + p[l] > 0 ? (p[k] - p[l]) / (p[k] + p[l]) : 0; });
    const Matrix weights = 2 * contrast.cwiseProduct(p.replicate(1, d) - p.transpose().replicate(d, 1));
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b <= a; ++b)
        information(a, b) += (weights.array() * (spin[a].array() * spin[b].array().conjugate()).real()).sum();
    }
  }
  const auto [values, axes] = symmetric_spectrum(information);
  const Vector axis = axes.col(0) * (axes(2, 0) < 0 ? -1 : 1);
  best_ = {values[0], Direction::of_vector(axis[0], axis[1], axis[2])};
}

Blocks FisherAnalysis::gradient() const {
  const auto [x, y, z] = best_.axis.unit_vector();
  Blocks blocks;
  for (const auto& [spectrum, spin, contrast] : parts_) {
    const Operator along = x * spin[0] + y * spin[1] + z * spin[2];
    const Operator derivative = Complex(0, 2) * (contrast.array() * along.array()).matrix();
    const Operator product = Complex(0, 2) * operator_product(along, derivative);
    const Operator inner = product + product.adjoint() - operator_product(derivative, derivative);
    blocks.push_back(operator_product(spectrum.vectors, operator_product(inner, spectrum.vectors.adjoint())));
  }
  return blocks;
}

}  // namespace spintomo::detail
