#pragma once

#include <span>

#include "spintomo/matrix.h"
#include "spintomo/sphere/axes.h"

namespace spintomo {

// The characteristic function Tr[ρ exp(iψ n·J)] on the rotation group, with a row for each ψ and a column for each n.

/// The 2j+2 evenly spaced angles ψ from 0, which integrate the formula below exactly.
Vector characteristic_angles(Spin spin);
Eigen::MatrixXcd characteristic_function(const Operator& rho, std::span<const Direction> axes);

/// ρ = (2j+1)/4π² ∫dψ sin²(ψ/2) ∫dn Tr[ρ exp(iψ n·J)] exp(−iψ n·J), from samples at characteristic_angles and on a
/// quadrature that is exact up to rank 4j, such as gauss_axes. Throws InvalidInput if the axes are not one.
Operator state_from_characteristic(Spin spin, const Eigen::MatrixXcd& samples, const Axes& quadrature);

}  // namespace spintomo
