#pragma once

// Intervals for the figures that the axes do not fix, or fix too poorly. Whether a figure gets one follows from the
// axes and the shot numbers, and never from how the counts fell.

#include "analysis/subject.h"

namespace spintomo::detail {

/// Whether the data can give such bounds at all.
bool has_witnesses(const Subject& subject);
/// Whether they can, and the figure of this probe has no better interval. The probe's values span `range`.
bool needs_witness(const Subject& subject, const Estimate& figure, const Vector& probe, double range);
/// The same for a figure of the whole state.
bool state_needs_witnesses(const Subject& subject);

/// A figure's tangents. A linear figure has both, a convex one lies above its tangents, and a concave one below.
struct Sides {
  Witnesses::Tangent below = nullptr;
  Witnesses::Tangent above = nullptr;
  /// What any state can give.
  double least = 0;
  double most = 1;
};

/// Gives the figure its interval from positivity, and the witnesses of that.
void bound_by_witnesses(const Subject& subject, const Sides& sides, std::string_view name, Estimate& figure);
/// The same for the figure of a probe, if it needs that.
void bound_linear(const Subject& subject, const Vector& probe, std::string_view name, Estimate& figure);

/// A pilot with a little of the mixed state. A tangent at the very edge of the states would be too steep to measure.
Blocks hedged(const StateSpace& space, const Blocks& pilot);

/// Subject::stricter_low of a figure; nothing if it has no interval.
std::optional<double> stricter_low_of(const Subject& subject, const Estimate& figure);

}  // namespace spintomo::detail
