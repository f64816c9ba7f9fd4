#pragma once

#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

// Reproducing kernels: each acts like a delta function on its own family of functions on the sphere.

/// δ_f(n, n′) = (2λ+1)/4π P_λ(n·n′), for which ∫ δ_f f_λ(n′·J) dn′ = f_λ(n·J).
double chebyshev_kernel(int rank, Direction first, Direction second);
/// δ_Δ(n, n′) = Σ_λ δ_f = (2j+1)/4π Tr Δ(n)Δ(n′), for which ∫ δ_Δ W(n′) dn′ = W(n).
double stratonovich_weyl_kernel(Spin spin, Direction first, Direction second);
/// δ_w = Tr Π(m,n)Ξ(m′,n′) = Σ_λ (2λ+1) f_λ(m) f_λ(m′) P_λ(n·n′), for which Σ_m′ 1/4π ∫ δ_w w(m′,n′) dn′ = w(m,n).
double tomogram_kernel(Spin spin, double first_m, Direction first, double second_m, Direction second);

}  // namespace spintomo
