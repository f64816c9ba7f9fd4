#pragma once

// Lower bounds on the entanglement depth of N two-level particles: the size of the largest group that must be
// entangled.

#include "spintomo/matrix.h"

namespace spintomo::detail {

/// Groups of at most k particles have a Fisher information of at most s·k² + r², where N = s·k + r (Hyllus and others,
/// arXiv:1006.4366; Tóth, arXiv:1006.4368).
double depth_from_fisher(double particles, double fisher_information);

/// From the variance across the mean spin and the length of that, by Sørensen and Mølmer's curves
/// (arXiv:quant-ph/0011035). Only groups of even size are tried, up to a few thousand.
double depth_from_squeezing(double particles, double variance, double length);

/// From the fidelity to a pure state of the largest spin, whose amplitudes are `ket`.
///
/// A product across a cut has at most the target's largest Schmidt weight across that cut as its fidelity. Groups of at
/// most k can be cut at one of any k sizes in a row. For k = N − 1 this is 1/2 for a GHZ state, and N/(2N − 2) for the
/// Dicke state with m = 0 (Bergmann and Gühne, arXiv:1305.2818, who give it for every m).
double depth_from_fidelity(const Ket& ket, double fidelity);
/// The same for a GHZ state of any phase, whose weights are 1/2 across every cut.
double depth_from_cat_fidelity(double particles, double fidelity);

}  // namespace spintomo::detail
