#pragma once

// Dense products, which use the widest SIMD that the machine has, and factorizations, which are slow to compile.

#include <optional>

#include "kernels/kernels.h"
#include "spintomo/matrix.h"

namespace spintomo::detail {

using MatrixView = Eigen::Ref<const Matrix>;
using MatrixSpan = Eigen::Ref<Matrix>;
using AlternateRows = Eigen::Map<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, 2>>;

/// Triangle::kLowerB and kUpperB are said of the second factor as it enters the product, after any transposition.
using kernels::Triangle;

/// out += a b and out += a bᵀ
void add_product(MatrixSpan out, const MatrixView& a, const MatrixView& b);
void add_outer_product(MatrixSpan out, const MatrixView& a, const MatrixView& b, Triangle triangle);
/// out = a b, out = a bᵀ and out = aᵀ b
void set_product(MatrixSpan out, const MatrixView& a, const MatrixView& b, Triangle triangle = Triangle::kNone);
void set_outer_product(MatrixSpan out, const MatrixView& a, const MatrixView& b, Triangle triangle = Triangle::kNone);
void set_inner_product(MatrixSpan out, const MatrixView& a, const MatrixView& b);
/// out = a b
void set_alternate_product(MatrixSpan out, const MatrixView& a, const AlternateRows& b);
/// The lower triangle of out += a aᵀ. The upper triangle is left unspecified.
void add_gram(MatrixSpan out, const MatrixView& a);

Matrix product(const MatrixView& a, const MatrixView& b);
/// a bᵀ
Matrix outer_product(const MatrixView& a, const MatrixView& b);

/// aᵀ b
Matrix inner_product(const MatrixView& a, const MatrixView& b);
/// aᵀ M b
double bilinear(const Eigen::Ref<const Vector>& a, const MatrixView& m, const Eigen::Ref<const Vector>& b);
Operator operator_product(const Operator& a, const Operator& b);
/// vectors · diag(values) · vectors†
Operator from_spectrum(const Operator& vectors, const Ket& values);

/// Eigenvalues in descending order, with their eigenvectors as columns.
template <typename Vectors>
struct Spectrum {
  Vector values;
  Vectors vectors;
};

/// These read the lower triangle.
Spectrum<Matrix> symmetric_spectrum(const Matrix& matrix);
Spectrum<Operator> hermitian_spectrum(const Operator& matrix);
Vector hermitian_eigenvalues(const Operator& matrix);

/// The nearest vector of probabilities to `values`, which descend: all are shifted by one amount and cut off at zero.
Vector nearest_probabilities(const Vector& values);

/// L⁻¹ where matrix = L Lᵀ, from the lower triangle; nothing unless the matrix is positive definite.
std::optional<Matrix> inverse_cholesky_factor(Matrix matrix);

/// Not finite if the matrix is singular.
Matrix inverse(const Matrix& matrix);

}  // namespace spintomo::detail
