#pragma once

// The factor by which each map of Table VII multiplies rank λ.

#include "basis/bands.h"

namespace spintomo::detail {

/// 2λ+1
inline Vector rank_sizes(Spin spin) {
  return Vector::NullaryExpr(spin.dimension(), [](Index rank) { return static_cast<double>(2 * rank + 1); });
}

/// f_λ(m)
inline Vector outcome_gains(Spin spin, double m) { return SpinTables::of(spin)->chebyshev.col(spin.level(m)); }

/// √((2λ+1)/(2j+1))
inline Vector wigner_gains(Spin spin) { return (rank_sizes(spin) / spin.dimension()).cwiseSqrt(); }

}  // namespace spintomo::detail
