#include "model/rank_matrix.h"

#include "kernels/kernels.h"

namespace spintomo::detail {
namespace {

// Below this, folding costs more than it saves.
constexpr Index kFewestFoldedLevels = 20;

// Folding reads from both ends of a column, which the processor does not foresee.
constexpr Index kColumnsAhead = 4;
void prefetch(const double* numbers, Index count) {
  constexpr Index kInACacheLine = 8;
  for (Index k = 0; k < count; k += kInACacheLine) __builtin_prefetch(numbers + k);
}

// The rows first, first + 2, ...
AlternateRows alternate_rows(const MatrixView& matrix, Index first) {
  return {matrix.data() + first, (matrix.rows() - first + 1) / 2, matrix.cols(),
          Eigen::Stride<Eigen::Dynamic, 2>(matrix.outerStride(), 2)};
}

}  // namespace

RankMatrix::RankMatrix(const MatrixView& matrix, Symmetry symmetry)
    : levels_(matrix.cols()), symmetry_(levels_ < kFewestFoldedLevels ? Symmetry::kNone : symmetry) {
  if (symmetry_ == Symmetry::kLikeRank) {
    even_ = alternate_rows(matrix, 0).leftCols((levels_ + 1) / 2);
    odd_ = alternate_rows(matrix, 1).leftCols(levels_ / 2);
  } else {
    even_ = matrix.leftCols(symmetry_ == Symmetry::kEven ? (levels_ + 1) / 2 : levels_);
  }
  if (symmetry == Symmetry::kEven) return;
  even_transposed_ = even_.transpose();
  odd_transposed_ = odd_.transpose();
}

template <typename Column>
Matrix RankMatrix::folded_product(Index count, const Column& column) const {
  Matrix sums(even_.cols(), count);
  Matrix differences(odd_.size() > 0 ? odd_.cols() : 0, count);
  for (Index k = 0; k < count; ++k) {
    if (symmetry_ == Symmetry::kNone) {
      sums.col(k) = column(k);
    } else {
      if (k + kColumnsAhead < count) prefetch(column(k + kColumnsAhead).data(), levels_);
      kernels::fold(levels_, column(k).data(), sums.col(k).data(), odd_.size() > 0 ? &differences(0, k) : nullptr);
    }
  }
  Matrix even = product(even_, sums);
  if (odd_.size() == 0) return even;
  const Matrix odd = product(odd_, differences);
  Matrix all(even.rows() + odd.rows(), count);
  for (Index k = 0; k < count; ++k) kernels::interleave(all.rows(), even.col(k).data(), odd.col(k).data(), &all(0, k));
  return all;
}

Matrix RankMatrix::to_ranks(const MatrixView& by_level, std::span<const Index> columns) const {
  return folded_product(std::ssize(columns), [&](Index k) { return by_level.col(columns[k]); });
}

Matrix RankMatrix::to_ranks(const MatrixView& by_level) const {
  if (symmetry_ == Symmetry::kNone) return product(even_, by_level);
  return folded_product(by_level.cols(), [&](Index k) { return by_level.col(k); });
}

Matrix RankMatrix::to_levels(const MatrixView& by_rank, Index first_rank) const {
  const Index ranks = by_rank.rows() - first_rank;
  if (symmetry_ == Symmetry::kNone)
    return product(even_transposed_.middleCols(first_rank, ranks), by_rank.bottomRows(ranks));
  const AlternateRows even_ranks = alternate_rows(by_rank, first_rank + first_rank % 2);
  const AlternateRows odd_ranks = alternate_rows(by_rank, first_rank + 1 - first_rank % 2);
  const Index pairs = levels_ / 2;
  Matrix levels(levels_, by_rank.cols());
  Matrix odd(pairs, by_rank.cols());
  set_alternate_product(levels.topRows(even_.cols()),
                        even_transposed_.middleCols((first_rank + 1) / 2, even_ranks.rows()), even_ranks);
  set_alternate_product(odd, odd_transposed_.middleCols(first_rank / 2, odd_ranks.rows()), odd_ranks);
  for (Index k = 0; k < levels.cols(); ++k) kernels::unfold(levels_, levels.col(k).data(), odd.col(k).data());
  return levels;
}

}  // namespace spintomo::detail
