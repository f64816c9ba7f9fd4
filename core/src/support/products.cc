#include "support/dense.h"
#include "support/parallel.h"

namespace spintomo::detail {
namespace {

using kernels::Strided;

Strided plain(const MatrixView& matrix) { return {matrix.data(), 1, matrix.outerStride()}; }
Strided transposed(const MatrixView& matrix) { return {matrix.data(), matrix.outerStride(), 1}; }

void multiply(MatrixSpan& out, Index depth, Strided a, Strided b, bool add, Triangle triangle = Triangle::kNone) {
  const double operations = 2.0 * static_cast<double>(out.size()) * static_cast<double>(depth);
  if (operations < 2e7)
    return kernels::multiply(out.rows(), out.cols(), depth, a, b, out.data(), out.outerStride(), add, {triangle});
  constexpr Index kRows = 240;
  constexpr Index kColumns = 480;
  const Index bands = (out.rows() + kRows - 1) / kRows;
  parallel_for(bands * ((out.cols() + kColumns - 1) / kColumns), operations, [&](Index tile) {
    const Index top = tile % bands * kRows;
    const Index left = tile / bands * kColumns;
    kernels::multiply(std::min(kRows, out.rows() - top), std::min(kColumns, out.cols() - left), depth,
                      {a.data + top * a.row_step, a.row_step, a.column_step},
                      {b.data + left * b.column_step, b.row_step, b.column_step}, &out(top, left), out.outerStride(),
                      add, {triangle, top, left});
  });
}

Matrix fresh_product(Index rows, Index columns, Index depth, Strided a, Strided b) {
  Matrix result(rows, columns);
  MatrixSpan out = result;
  multiply(out, depth, a, b, false);
  return result;
}

}  // namespace

void set_product(MatrixSpan out, const MatrixView& a, const MatrixView& b, Triangle triangle) {
  multiply(out, a.cols(), plain(a), plain(b), false, triangle);
}
void add_product(MatrixSpan out, const MatrixView& a, const MatrixView& b) {
  multiply(out, a.cols(), plain(a), plain(b), true);
}
void set_outer_product(MatrixSpan out, const MatrixView& a, const MatrixView& b, Triangle triangle) {
  multiply(out, a.cols(), plain(a), transposed(b), false, triangle);
}
void add_outer_product(MatrixSpan out, const MatrixView& a, const MatrixView& b, Triangle triangle) {
  multiply(out, a.cols(), plain(a), transposed(b), true, triangle);
}
void set_inner_product(MatrixSpan out, const MatrixView& a, const MatrixView& b) {
  multiply(out, a.rows(), transposed(a), plain(b), false);
}

void set_alternate_product(MatrixSpan out, const MatrixView& a, const AlternateRows& b) {
  multiply(out, a.cols(), plain(a), {b.data(), 2, b.outerStride()}, false);
}

void add_gram(MatrixSpan out, const MatrixView& a) {
  const Index band = a.rows() > 300 ? 120 : 48;
  const Index bands = (a.rows() + band - 1) / band;
  parallel_for(bands, static_cast<double>(a.rows()) * static_cast<double>(a.size()) / 20, [&](Index k) {
    const Index top = (bands - 1 - k) * band;
    const Index height = std::min(band, a.rows() - top);
    kernels::multiply(height, top + height, a.cols(), plain(a.middleRows(top, height)), transposed(a), &out(top, 0),
                      out.outerStride(), true, {Triangle::kLowerOut, top, 0});
  });
}

Matrix product(const MatrixView& a, const MatrixView& b) {
  return fresh_product(a.rows(), b.cols(), a.cols(), plain(a), plain(b));
}
Matrix outer_product(const MatrixView& a, const MatrixView& b) {
  return fresh_product(a.rows(), b.rows(), a.cols(), plain(a), transposed(b));
}
Matrix inner_product(const MatrixView& a, const MatrixView& b) {
  return fresh_product(a.cols(), b.cols(), a.rows(), transposed(a), plain(b));
}

double bilinear(const Eigen::Ref<const Vector>& a, const MatrixView& m, const Eigen::Ref<const Vector>& b) {
  return a.dot(m * b);
}

Operator operator_product(const Operator& a, const Operator& b) {
  // With real and imaginary parts interleaved, a complex matrix is a real one of twice the height.
  const auto as_real = [](const Operator& matrix) { return reinterpret_cast<const double*>(matrix.data()); };
  Operator result(a.rows(), b.cols());
  MatrixSpan out = Eigen::Map<Matrix>(reinterpret_cast<double*>(result.data()), 2 * a.rows(), b.cols());
  if (b.size() == 0) return Operator::Zero(a.rows(), b.cols());
  // The columns of a and of i·a alternate, as the real and imaginary parts in a column of b do.
  Operator doubled(a.rows(), 2 * a.cols());
  for (Index k = 0; k < a.cols(); ++k) {
    doubled.col(2 * k) = a.col(k);
    doubled.col(2 * k + 1) = a.col(k).unaryExpr([](Complex z) { return Complex(-z.imag(), z.real()); });
  }
  multiply(out, 2 * a.cols(), {as_real(doubled), 1, 2 * a.rows()}, {as_real(b), 1, 2 * b.rows()}, false);
  return result;
}

Operator from_spectrum(const Operator& vectors, const Ket& values) {
  return operator_product(vectors * values.asDiagonal(), vectors.adjoint());
}

}  // namespace spintomo::detail
