#pragma once

// Convex functions of the whole state. With full effort they get the bounds of statistics/held_out.h, which cost
// several passes over the data, and otherwise only their extremes.

#include "analysis/subject.h"

namespace spintomo::detail {

/// The axis is that of the returned state.
Estimate fisher_figure(const Subject& subject, Direction& axis);
/// Takes in a lower bound from elsewhere.
void raise_fisher_figure(const Subject& subject, double least, Estimate& figure);
Estimate negativity_figure(const Subject& subject, Effort effort);
Estimate trace_distance_figure(const Subject& subject, const Operator& target, Effort effort);

/// These give a figure its lower end from positivity, where state_needs_witnesses().
void bound_fisher_figure(const Subject& subject, Estimate& figure);
void bound_purity(const Subject& subject, Estimate& figure);
void bound_negativity(const Subject& subject, Estimate& figure);
void bound_trace_distance(const Subject& subject, const Operator& target, Estimate& figure);

}  // namespace spintomo::detail
