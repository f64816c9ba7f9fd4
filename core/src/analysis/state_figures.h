#pragma once

// The figures of a reconstructed state that take more than one probe.

#include "analysis/spin_figures.h"
#include "analysis/subject.h"

namespace spintomo::detail {

SpinFigures spin_figures(const Subject& subject);

/// The corner of ρ that a cat state (|j⟩ + e^(iφ)|−j⟩)/√2 fills.
struct CatFigures {
  CatFigures(const Subject& subject, bool with_intervals);

  Estimate coherence_re;
  Estimate coherence_im;
  Estimate coherence;
  /// At the best φ.
  Estimate fidelity;
};

/// To a pure target, with its sensitivity to pulse errors.
Estimate pure_fidelity(const Subject& subject, const Operator& target);

// These are convex. With `held_out` they get the bounds of statistics/held_out.h, which cost several passes over the
// data, and otherwise only their extremes.

/// `least` is a lower bound from elsewhere. The axis is that of the returned state.
Estimate fisher_figure(const Subject& subject, bool held_out, std::optional<double> least, Direction& axis);
Estimate negativity_figure(const Subject& subject, bool held_out);
Estimate trace_distance_figure(const Subject& subject, const Operator& target, bool held_out);

}  // namespace spintomo::detail
