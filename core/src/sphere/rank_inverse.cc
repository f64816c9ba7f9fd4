#include "sphere/rank_inverse.h"

namespace spintomo::detail {

// By power iteration, with a margin for what that underestimates.
double RankInverse::largest_eigenvalue_bound() const {
  Vector vector = Vector::NullaryExpr(root_.cols(), [](Index k) { return std::sin(static_cast<double>(k * k + 1)); });
  for (int iteration = 0; iteration < 12; ++iteration) {
    vector /= vector.norm();
    solve(vector);
  }
  return 3 * vector.norm();
}

Vector RankInverse::summarise(const Vector& eigenvalues, Cutoffs cutoffs) {
  const auto kept = eigenvalues.array() > std::max(cutoffs.blind, cutoffs.noise);
  Vector inverse = kept.select(eigenvalues.array().inverse(), 0);
  summary_ = {kept.count(), (eigenvalues.array() > cutoffs.blind).count() - kept.count(), inverse.sum(),
              inverse.maxCoeff()};
  return inverse;
}

RankInverse RankInverse::of_diagonal(const Vector& diagonal, Cutoffs cutoffs) {
  RankInverse result;
  result.diagonal_ = result.summarise(diagonal, cutoffs);
  return result;
}

std::optional<RankInverse> RankInverse::of_regular_gram(Matrix gram, Cutoffs cutoffs) {
  std::optional<Matrix> root = inverse_cholesky_factor(std::move(gram));
  if (!root) return std::nullopt;
  const Index size = root->rows();
  double trace = 0;
  for (Index k = 0; k < size; ++k) trace += root->col(k).tail(size - k).squaredNorm();
  RankInverse result;
  result.root_ = std::move(*root);
  result.shape_ = Triangle::kLowerA;
  const double cutoff = std::max(cutoffs.blind, cutoffs.noise);
  const double norm = trace * cutoff < 1 ? trace : result.largest_eigenvalue_bound();
  if (!(norm * cutoff < 1)) return std::nullopt;
  result.summary_ = {size, 0, trace, norm};
  return result;
}

RankInverse RankInverse::of_gram(const Matrix& gram, Cutoffs cutoffs) {
  // Cholesky is far quicker than an eigenvalue decomposition.
  if (std::optional<RankInverse> regular = of_regular_gram(gram, cutoffs)) return std::move(*regular);
  RankInverse result;
  const auto [values, vectors] = symmetric_spectrum(gram);
  const Vector inverse = result.summarise(values, cutoffs);
  result.root_ = (vectors * inverse.cwiseSqrt().asDiagonal()).leftCols(result.summary_.determined).transpose();
  return result;
}

RankInverse RankInverse::of_columns(const Matrix& columns, Cutoffs cutoffs) {
  // BᵀB has the same nonzero eigenvalues as G, and G⁺ = B ((BᵀB)⁺)² Bᵀ.
  const Matrix rows = columns.transpose();
  Matrix gram = Matrix::Zero(rows.rows(), rows.rows());
  add_gram(gram, rows);
  RankInverse result = of_gram(gram, cutoffs);
  result.root_ = result.apply(rows);
  result.shape_ = Triangle::kNone;
  return result;
}

Matrix RankInverse::apply(const MatrixView& columns) const {
  if (diagonal_.size() > 0) return diagonal_.asDiagonal() * columns;
  if (columns.cols() == 1) {
    Vector solved = columns.col(0);
    solve(solved);
    return solved;
  }
  Matrix images(root_.rows(), columns.cols());
  set_product(images, root_, columns, shape_);
  return inner_product(root_, images);
}

void RankInverse::solve(Eigen::Ref<Vector> column) const {
  if (diagonal_.size() > 0) {
    column.array() *= diagonal_.array();
    return;
  }
  // For a low rank, allocating would take longer than the arithmetic.
  thread_local std::vector<double> room;
  if (std::ssize(room) < root_.rows()) room.resize(root_.rows());
  kernels::times_square(root_.rows(), root_.cols(), root_.data(), shape_, column.data(), room.data());
}

double RankInverse::square_trace() const { return diagonal_.squaredNorm() + outer_product(root_, root_).squaredNorm(); }

}  // namespace spintomo::detail
