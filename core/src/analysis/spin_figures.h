#pragma once

#include "spintomo/analysis/quantity.h"
#include "statistics/squeezing.h"

namespace spintomo::detail {

/// All that follows from ⟨J⟩ and its covariance, for tomography and for moments alike.
struct SpinFigures {
  /// `values` are the nine numbers of the state that is returned. `shifts`, if not empty, say how the evidence's
  /// estimate moves with the area error and the detuning, one a column.
  SpinFigures(const SpinEvidence& evidence, const Vector& values, const Matrix& shifts = {});

  /// ⟨J⟩ and then Σ, in the order of the nine numbers; and the same with the second moments for Σ.
  std::array<Estimate, kSpinNumbers> central;
  std::array<Estimate, kSpinNumbers> raw;
  Estimate total_spin_squared;
  std::optional<Estimate> squeezing_db;
  std::optional<Estimate> number_squeezing_db;
  std::optional<Estimate> antisqueezing_db;
  std::optional<Estimate> squeezing_theta;
  std::optional<Estimate> squeezing_phi;

  /// Lower bounds from the squeezing; nothing if it has no interval.
  std::optional<double> least_fisher_information;
  std::optional<double> least_depth;

 private:
  void add_moments(const SpinEvidence& evidence, const SpinEvidence::Noise& noise, const Vector& values);
  void add_squeezing(const SpinEvidence& evidence, const SqueezingPlane& plane, const Squeezing& squeezing,
                     const Vector& values);
};

}  // namespace spintomo::detail
