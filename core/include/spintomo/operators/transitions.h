#pragma once

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

// A field linear in J can only tilt the spin, so one angle β gives all transition probabilities.

/// Meckler's formula P_mm′ = Σ_λ f_λ(m) f_λ(m′) P_λ(cos β) = d_mm′(β)². The matrix is symmetric, and index 0 is
/// m = +j. Its error is absolute: about 1e-15 times 2j.
Matrix transition_probabilities(Spin spin, double beta);

/// Its inverse: P_λ(cos β) = Σ_mm′ f_λ(m) f_λ(m′) P_mm′, for every rank.
Vector legendre_of_transitions(const Matrix& probabilities);

/// β after `time` under H = strength·Jx + detuning·Jz in the rotating frame, both angular frequencies:
/// sin(β/2) = strength/ω · |sin(ω·time/2)|, with ω² = strength² + detuning².
double drive_tilt(double strength, double detuning, double time);

/// β after a Landau–Zener sweep H = strength·Jx + rate·t·Jz from t = −∞ to ∞: cos²(β/2) = exp(−π·strength²/(2|rate|)).
/// A fast sweep leaves m as it was, and a slow one takes it to −m.
double sweep_tilt(double strength, double rate);

}  // namespace spintomo
