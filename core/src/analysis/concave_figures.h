#pragma once

// The entropy, and the fidelity to a mixed target. Each is concave, so it lies below its tangents, and noise lowers its
// value for an estimate.

#include "analysis/subject.h"

namespace spintomo::detail {

/// `least` is a lower end from elsewhere, which serves where noise hides the small eigenvalues. With full effort and
/// complete axes, the figure gets an interval.
Estimate entropy_figure(const Subject& subject, Effort effort, double least);
Estimate mixed_fidelity_figure(const Subject& subject, const Operator& target, Effort effort);

/// These give a figure its interval from positivity, where state_needs_witnesses(). The entropy's has only an upper
/// end.
void bound_entropy(const Subject& subject, Estimate& figure);
void bound_mixed_fidelity(const Subject& subject, const Operator& target, Estimate& figure);

}  // namespace spintomo::detail
