#pragma once

// Lower bounds on the entanglement depth of N two-level particles: the size of the largest group that must be
// entangled.

namespace spintomo::detail {

/// Groups of at most k particles have a Fisher information of at most s·k² + r², where N = s·k + r (Hyllus and others,
/// arXiv:1006.4366; Tóth, arXiv:1006.4368).
double depth_from_fisher(double particles, double fisher_information);

/// From the variance across the mean spin and the length of that, by Sørensen and Mølmer's curves
/// (arXiv:quant-ph/0011035). Only groups of even size are tried, up to a few thousand.
double depth_from_squeezing(double particles, double variance, double length);

}  // namespace spintomo::detail
