#pragma once

// Convex functions of the whole state. With full effort they get the bounds of statistics/held_out.h, which cost
// several passes over the data, and otherwise only their extremes.

#include "analysis/subject.h"

namespace spintomo::detail {

/// `least` is a lower bound from elsewhere. The axis is that of the returned state.
Estimate fisher_figure(const Subject& subject, std::optional<double> least, Direction& axis);
Estimate negativity_figure(const Subject& subject, Effort effort);
Estimate trace_distance_figure(const Subject& subject, const Operator& target, Effort effort);

}  // namespace spintomo::detail
