#pragma once

#include <span>

#include "support/dense.h"

namespace spintomo::detail {

/// A matrix M with a row for each rank and a column for each level, to multiply the columns of many axes by.
class RankMatrix {
 public:
  /// What becomes of row λ when m turns to −m. A symmetry halves the work.
  enum class Symmetry { kNone, kLikeRank, kEven };

  RankMatrix() = default;
  RankMatrix(const MatrixView& matrix, Symmetry symmetry);

  /// M times the chosen columns of `by_level`.
  Matrix to_ranks(const MatrixView& by_level, std::span<const Index> columns) const;
  Matrix to_ranks(const MatrixView& by_level) const;
  /// Mᵀ times `by_rank`, which may end early, and is taken as zero before `first_rank`. Not for Symmetry::kEven.
  Matrix to_levels(const MatrixView& by_rank, Index first_rank = 0) const;

 private:
  template <typename Column>
  Matrix folded_product(Index count, const Column& column) const;

  Index levels_ = 0;
  Symmetry symmetry_ = Symmetry::kNone;
  // The rows that are even in m, up to the middle level, or all of M if it has no symmetry. Then the odd rows.
  Matrix even_;
  Matrix odd_;
  Matrix even_transposed_;
  Matrix odd_transposed_;
};

}  // namespace spintomo::detail
