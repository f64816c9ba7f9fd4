#pragma once

// The three maps of the paper's Table VII. Each is normalised so that (2j+1)/4π times its integral is Tr ρ.

#include <span>

#include "spintomo/basis/multipoles.h"
#include "spintomo/matrix.h"
#include "spintomo/sphere/axes.h"

namespace spintomo {

/// w(m, n) = ⟨n,m|ρ|n,m⟩, with row j − m and one column for each axis.
Matrix tomogram(const Operator& rho, std::span<const Direction> axes);
Matrix tomogram(const Multipoles& rho, std::span<const Direction> axes);

/// Σ values(m, n) Π(m, n), so that Tr[ρ · adjoint(v)] = Σ v · tomogram(ρ).
Operator tomogram_adjoint(const Matrix& values, std::span<const Direction> axes);

/// Q(n) = w(j, n), which is QuTiP's spin_q_function.
Vector husimi(const Operator& rho, std::span<const Direction> points);
Vector husimi(const Multipoles& rho, std::span<const Direction> points);

/// W(n) = Tr ρΔ(n), which is QuTiP's spin_wigner times √(4π/(2j+1)).
Vector wigner(const Operator& rho, std::span<const Direction> points);
Vector wigner(const Multipoles& rho, std::span<const Direction> points);

/// The same on a grid, in the order of grid_axes.
Vector husimi(const Multipoles& rho, Grid grid);
Vector wigner(const Multipoles& rho, Grid grid);

}  // namespace spintomo
