#pragma once

#include "estimate/linear_fit.h"
#include "estimate/map_inversion.h"

namespace spintomo::detail {

/// The linear fit of a table of Q or W, with the factors that its inversion has kept. Like that, it takes the trace
/// from the values. If they state their noise, it has every rank up to `max_rank` that stands above that, and otherwise
/// the ranks that the inversion kept.
LinearFit fit_map(const Model& model, const Measurements& data, SignalKind kind, const InvertedMap& inverted,
                  int max_rank);

}  // namespace spintomo::detail
