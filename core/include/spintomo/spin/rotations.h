#pragma once

// Spin matrices and rotations, with ħ = 1 and Condon–Shortley phases.

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// m = j, j−1, ..., −j
Vector projections(Spin spin);

Operator spin_x(Spin spin);
Operator spin_y(Spin spin);
Operator spin_z(Spin spin);
/// J₊ = Jx + iJy
Operator spin_raising(Spin spin);
/// n·J
Operator spin_along(Spin spin, Direction axis);

/// d(β) = exp(−iβJy), which is real.
Matrix wigner_d(Spin spin, double beta);

/// exp(−iφJz) exp(−iθJy). Column k is |n, m = j−k⟩.
Operator frame(Spin spin, Direction axis);

/// exp(−iψ n·J)
Operator rotation(Spin spin, Direction axis, double angle);

}  // namespace spintomo
