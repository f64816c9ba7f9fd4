#pragma once

// Operators that the paper expands in the Chebyshev operators f_λ(n·J).

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// Σ_λ coefficients[λ] f_λ(n·J), for up to 2j+1 coefficients.
Operator chebyshev_series(Spin spin, const Vector& coefficients, Direction axis);

/// f_λ(n·J) = Σ_μ C*_λμ(n) T_λμ
Operator chebyshev_operator(Spin spin, int rank, Direction axis);

/// Π(m, n) = |n,m⟩⟨n,m| = Σ_λ f_λ(m) f_λ(n·J). For m = j it is the coherent-state projector.
Operator dequantizer(Spin spin, double m, Direction axis);

/// Ξ(m, n) = Σ_λ (2λ+1) f_λ(m) f_λ(n·J)
Operator quantizer(Spin spin, double m, Direction axis);

/// Δ(n) = Σ_λ √((2λ+1)/(2j+1)) f_λ(n·J)
Operator stratonovich_weyl(Spin spin, Direction axis);

}  // namespace spintomo
