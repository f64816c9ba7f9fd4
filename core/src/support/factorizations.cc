#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/dense.h"

namespace spintomo::detail {
namespace {

template <typename Square>
Spectrum<Square> decompose(const Square& matrix, int options) {
  WorkScope::check();
  const Eigen::SelfAdjointEigenSolver<Square> solver(matrix, options);
  if (solver.info() != Eigen::Success) throw Error("an eigenvalue computation did not converge");
  if (options == Eigen::EigenvaluesOnly) return {solver.eigenvalues().reverse(), {}};
  return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

// Replaces the lower triangle by L⁻¹ and clears the upper one. Halving puts nearly all the work into products.
bool invert_factor_in_place(MatrixSpan matrix) {
  const Index size = matrix.rows();
  if (size <= 24) {
    // Row i of L⁻¹ follows from the rows above it. The rows are kept as columns, where they are contiguous.
    Eigen::Matrix<double, 24, 24> rows;
    for (Index i = 0; i < size; ++i) {
      double* row = &rows(0, i);
      for (Index k = 0; k < i; ++k) rows(k, size - 1) = matrix(i, k);
      std::array<double, 24> link{};
      double pivot = matrix(i, i);
      for (Index k = 0; k < i; ++k) {
        for (Index c = 0; c <= k; ++c) link[k] += rows(c, k) * rows(c, size - 1);
        pivot -= link[k] * link[k];
      }
      if (!(pivot > 0)) return false;
      std::fill_n(row, size, 0.0);
      row[i] = 1 / std::sqrt(pivot);
      for (Index k = 0; k < i; ++k) {
        const double factor = link[k] * row[i];
        for (Index c = 0; c <= k; ++c) row[c] -= factor * rows(c, k);
      }
    }
    matrix = rows.topLeftCorner(size, size).transpose();
    return true;
  }
  const Index head = size / 2;
  const Index tail = size - head;
  MatrixSpan top = matrix.topLeftCorner(head, head);
  MatrixSpan bottom = matrix.bottomRightCorner(tail, tail);
  if (!invert_factor_in_place(top)) return false;
  MatrixSpan corner = matrix.bottomLeftCorner(tail, head);
  Matrix link(tail, head);
  set_outer_product(link, corner, top, Triangle::kUpperB);
  corner = -link;
  add_outer_product(bottom, corner, link, Triangle::kLowerOut);
  if (!invert_factor_in_place(bottom)) return false;
  set_product(link, corner, top, Triangle::kLowerB);
  set_product(corner, bottom, link, Triangle::kLowerA);
  matrix.topRightCorner(head, tail).setZero();
  return true;
}

}  // namespace

Spectrum<Matrix> symmetric_spectrum(const Matrix& matrix) { return decompose(matrix, Eigen::ComputeEigenvectors); }

Spectrum<Operator> hermitian_spectrum(const Operator& matrix) { return decompose(matrix, Eigen::ComputeEigenvectors); }

Vector hermitian_eigenvalues(const Operator& matrix) { return decompose(matrix, Eigen::EigenvaluesOnly).values; }

Vector nearest_probabilities(const Vector& values) {
  Index kept = 1;
  double sum = values[0];
  while (kept < values.size() && values[kept] > (sum - 1) / static_cast<double>(kept)) sum += values[kept++];
  const Vector weights = (values.array() - (sum - 1) / static_cast<double>(kept)).max(0);
  return weights.sum() > 0 ? Vector(weights / weights.sum()) : Vector::Unit(values.size(), 0);
}

std::optional<Matrix> inverse_cholesky_factor(Matrix matrix) {
  if (!invert_factor_in_place(matrix)) return std::nullopt;
  return matrix;
}

Matrix inverse(const Matrix& matrix) { return matrix.partialPivLu().inverse(); }

}  // namespace spintomo::detail
