#pragma once

#include "model/detector.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/outcomes.h"

namespace spintomo::detail {

// Gaussian noise carries m beyond ±j. Tomography then counts on a table of whole steps that is wider than the spin's,
// and that is held as the Measurements of a larger spin.

/// The steps beyond each end.
int margin_for(Spin spin, double noise);

/// Each outcome rounded to the nearest step. Without noise, each must lie on a level.
Measurements binned(const Outcomes& outcomes, Spin spin, double noise);

bool lie_on_levels(const Outcomes& outcomes, Spin spin);

/// A table of only the spin's levels has its noise cut off at the ends. But if no shot reached an end, that changed
/// nothing, and the wider table is far easier to unfold. Nothing if the table must stay as it is.
std::optional<Measurements> widened(const Measurements& data, double noise);

}  // namespace spintomo::detail
