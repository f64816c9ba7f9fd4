#pragma once

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"

namespace spintomo {

/// The Racah harmonic C_λμ(n) = √(4π/(2λ+1)) Y_λμ(n), with the Condon–Shortley phase, for ranks up to 2000.
Complex racah_harmonic(int rank, int order, Direction direction);

/// P_0(x), ..., P_max_rank(x)
Vector legendre_polynomials(int max_rank, double x);

}  // namespace spintomo
