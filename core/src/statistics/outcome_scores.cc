#include "statistics/outcome_scores.h"

#include <cstring>

namespace spintomo::detail {
namespace {

// How many of the first rows are the same in every column.
Index equal_rows(const Matrix& matrix) {
  Index rows = matrix.rows();
  const double* first = matrix.data();
  for (Index k = 1; k < matrix.cols(); ++k) {
    const double* other = matrix.col(k).data();
    // Equal bits are the quicker to see.
    if (rows > 1 && std::memcmp(first, other, sizeof(double) * rows) == 0) continue;
    rows = std::mismatch(first, first + rows, other).first - first;
  }
  return rows;
}

}  // namespace

OutcomeScores::OutcomeScores(const LinearFit& fit, const Matrix& influence) {
  const Index last = influence.rows() - 1;
  const Index shared = std::min(equal_rows(influence), last);
  shared_ = fit.to_moments.topRows(shared).transpose().lazyProduct(influence.col(0).head(shared));
  if (shared < last) {
    own_ = fit.moment_map.to_levels(influence, shared);
    return;
  }
  own_ = fit.to_moments.row(last).transpose();
  factors_ = influence.row(last);
}

Matrix OutcomeScores::all() const {
  Matrix values(shared_.size(), std::max(own_.cols(), factors_.size()));
  for (Index k = 0; k < values.cols(); ++k) values.col(k) = column(k);
  return values;
}

}  // namespace spintomo::detail
