#pragma once

// The discrete Chebyshev polynomials and the polarization operators, of which they are the diagonal ones.

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// f_λ(m) = (−1)^(j−m) ⟨j m; j −m|λ 0⟩, orthonormal over m and positive at m = j.
double chebyshev(Spin spin, int rank, double m);

/// f_λ(m) with row λ and column j − m. The matrix is orthogonal.
Matrix chebyshev_table(Spin spin);

/// T_λμ, with ⟨m|T_λμ|m′⟩ = (−1)^(j−m′) ⟨j m; j −m′|λ μ⟩ and Tr T†T = 1.
Operator polarization_operator(Spin spin, int rank, int order);

}  // namespace spintomo
