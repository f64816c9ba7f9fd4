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

/// These give a figure of CatFigures its lower end from positivity, if it needs that.
void bound_coherence(const Subject& subject, Estimate& figure);
void bound_cat_fidelity(const Subject& subject, Estimate& figure);

/// To a pure target, with its sensitivity to pulse errors.
Estimate pure_fidelity(const Subject& subject, const Operator& target);

}  // namespace spintomo::detail
