#include "sphere/rank_inverse.h"

namespace spintomo::detail {
namespace {

Matrix times_square(const Matrix& root, const MatrixView& columns) {
  if (columns.cols() == 1) return root.transpose() * (root * columns.col(0));
  return inner_product(root, product(root, columns));
}

// The largest eigenvalue of rootᵀ root by power iteration, with a margin for what that underestimates.
double largest_eigenvalue_bound(const Matrix& root) {
  Matrix vector = Vector::NullaryExpr(root.cols(), [](Index k) { return std::sin(static_cast<double>(k * k + 1)); });
  for (int iteration = 0; iteration < 12; ++iteration) vector = times_square(root, vector / vector.norm());
  return 3 * vector.norm();
}

}  // namespace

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
  const double cutoff = std::max(cutoffs.blind, cutoffs.noise);
  double trace = 0;
  for (Index k = 0; k < root->cols(); ++k) trace += root->col(k).tail(root->rows() - k).squaredNorm();
  const double norm = trace * cutoff < 1 ? trace : largest_eigenvalue_bound(*root);
  if (!(norm * cutoff < 1)) return std::nullopt;
  RankInverse result;
  result.summary_ = {root->rows(), 0, trace, norm};
  result.root_ = std::move(*root);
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
  return result;
}

Matrix RankInverse::apply(const MatrixView& columns) const {
  if (diagonal_.size() > 0) return diagonal_.asDiagonal() * columns;
  return times_square(root_, columns);
}

void RankInverse::solve(Eigen::Ref<Vector> column) const {
  constexpr Index kSmall = 24;
  if (diagonal_.size() > 0) {
    column.array() *= diagonal_.array();
  } else if (root_.rows() > kSmall) {
    column = times_square(root_, column);
  } else {
    // Allocating would take longer than the arithmetic.
    const Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kSmall, 1> image = root_.lazyProduct(column);
    column = root_.transpose().lazyProduct(image);
  }
}

double RankInverse::square_trace() const { return diagonal_.squaredNorm() + outer_product(root_, root_).squaredNorm(); }

}  // namespace spintomo::detail
