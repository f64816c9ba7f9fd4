#include "support/dense.h"

namespace spintomo::detail {

void add_product(MatrixSpan out, const MatrixView& a, const MatrixView& b) { out.noalias() += a * b; }

void add_outer_product(MatrixSpan out, const MatrixView& a, const MatrixView& b) { out.noalias() += a * b.transpose(); }

void add_gram(MatrixSpan out, const MatrixView& a) {
  constexpr Index kPanel = 96;
  for (Index first = 0; first < a.rows(); first += kPanel) {
    const Index below = a.rows() - first;
    const Index width = std::min(kPanel, below);
    add_outer_product(out.block(first, first, below, width), a.bottomRows(below), a.middleRows(first, width));
  }
}

Matrix product(const MatrixView& a, const MatrixView& b) {
  Matrix out = Matrix::Zero(a.rows(), b.cols());
  add_product(out, a, b);
  return out;
}

Matrix outer_product(const MatrixView& a, const MatrixView& b) {
  Matrix out = Matrix::Zero(a.rows(), b.rows());
  add_outer_product(out, a, b);
  return out;
}

Operator operator_product(const Operator& a, const Operator& b) {
  // With real and imaginary parts interleaved, a complex matrix is a real one of twice the height.
  const auto as_real = [](const Operator& m) {
    return Eigen::Map<const Matrix>(reinterpret_cast<const double*>(m.data()), 2 * m.rows(), m.cols());
  };
  Operator out = Operator::Zero(a.rows(), b.cols());
  Eigen::Map<Matrix> real_out(reinterpret_cast<double*>(out.data()), 2 * out.rows(), out.cols());
  const Operator turned = a * Complex(0, 1);
  add_product(real_out, as_real(a), b.real());
  add_product(real_out, as_real(turned), b.imag());
  return out;
}

Operator from_spectrum(const Operator& vectors, const Ket& values) {
  return operator_product(vectors * values.asDiagonal(), vectors.adjoint());
}

}  // namespace spintomo::detail
