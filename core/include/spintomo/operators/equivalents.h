#pragma once

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

// The operator equivalent T_λμ = J₊^μ p(Jz), with J₋^|μ| for μ < 0. The polynomial p has the degree λ − |μ|.
// Both functions throw LimitExceeded if p is below 1e-290, as it is for large orders of a large spin.

/// The largest degree whose coefficients are given. Powers of Jz cancel so much that a higher one could not be
/// evaluated from them to half the digits.
inline constexpr int kLargestEquivalentDegree = 20;

/// The coefficients of p, from the constant upwards.
Vector operator_equivalent(Spin spin, int rank, int order);
/// p(m) at index j − m, for any degree. It is 0 where the ladder operators leave the spin's levels.
Vector operator_equivalent_values(Spin spin, int rank, int order);

}  // namespace spintomo
