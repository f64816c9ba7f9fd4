#pragma once

#include <memory>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo::detail {

/// The elements (i, i+μ) of T_λμ for μ ≥ 0: one row for each rank from first_rank to last_rank, and one column for
/// each i up to the middle of the diagonal. The other half is the mirror image times (−1)^(λ−μ).
Matrix half_band(Spin spin, int order, int first_rank, int last_rank);

/// The same with the mirror image added.
Matrix whole_band(Spin spin, int order, int first_rank, int last_rank);

/// What depends on the spin alone, shared between calls.
struct SpinTables {
  explicit SpinTables(Spin spin);
  static std::shared_ptr<const SpinTables> of(Spin spin);
  std::size_t bytes() const;

  /// f_λ(m), row λ and column j − m.
  Matrix chebyshev;
  Matrix chebyshev_transposed;
  /// half_band of every order and all its ranks. They are d³/6 numbers, so a large spin has none.
  std::vector<Matrix> bands;
};

}  // namespace spintomo::detail
