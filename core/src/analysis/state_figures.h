#pragma once

// The figures of a reconstructed state that take more than one probe.

#include "analysis/spin_figures.h"
#include "analysis/subject.h"

namespace spintomo::detail {

SpinFigures spin_figures(const Subject& subject);

/// The corner of ρ that a cat state (|j⟩ + e^(iφ)|−j⟩)/√2 fills.
struct CatFigures {
  CatFigures(const Subject& subject, Effort effort);

  Estimate coherence_re;
  Estimate coherence_im;
  Estimate coherence;
  /// At the best φ.
  Estimate fidelity;

 private:
  // From the real and the imaginary part and the mean population.
  void set_values(const std::vector<Estimate>& parts);
};

/// To a pure target, with its sensitivity to pulse errors.
Estimate pure_fidelity(const Subject& subject, const Operator& target);

}  // namespace spintomo::detail
