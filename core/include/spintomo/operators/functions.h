#pragma once

#include <functional>

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

// Functions of n·J through their Chebyshev series.

/// B_λ = Σ_m f_λ(m) g(m), for which g(n·J) = Σ_λ B_λ f_λ(n·J) along every axis.
Eigen::VectorXcd chebyshev_coefficients(Spin spin, const std::function<Complex(double m)>& function);
/// g(n·J), summed as that series.
Operator function_of_spin(Spin spin, const std::function<Complex(double m)>& function, Direction axis);

/// The generalized character χ_λ(ψ) = i^λ √((2j+1)/(2λ+1)) Σ_m e^(−imψ) f_λ(m), which is real.
double generalized_character(Spin spin, int rank, double angle);
/// Corio's expansion exp(−iψ n·J) = Σ_λ (−i)^λ √((2λ+1)/(2j+1)) χ_λ(ψ) f_λ(n·J).
Operator corio_rotation(Spin spin, Direction axis, double angle);

/// Schwinger's P_λ(J) = √((2j+1)/(2λ+1)) f_λ(n·J). His axis is z.
Operator schwinger_legendre(Spin spin, int rank, Direction axis = {});
/// Zemach's P̄_λ(n·J) = √([J²]^λ) P_λ(J), with [J²]^λ = Π_(n=1..λ) (j(j+1) − (n² − 1)/4). Its elements grow like j^λ, so
/// it throws LimitExceeded if √([J²]^λ) is above 1e300.
Operator zemach_legendre(Spin spin, int rank, Direction axis);

}  // namespace spintomo
