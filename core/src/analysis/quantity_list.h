#pragma once

#include "analysis/noise_survey.h"
#include "spintomo/basis/multipoles.h"
#include "spintomo/reconstruct.h"

namespace spintomo::detail {

/// The linear fit of some data, and its noise. Data without statistics, such as a sampled map, have none.
struct Evidence {
  const Sample& sample;
  const NoiseSurvey& survey;
};

/// Fills result.quantities for result.rho, whose eigenvalues and multipoles are known. Without `evidence` there are
/// values only, and a rank is determined if it is below `determined_ranks`.
void add_quantities(const Multipoles& rho, const ReconstructOptions& options, const Evidence* evidence,
                    int determined_ranks, Reconstruction& result);

/// Whether the eigenvalues are those of a physical state, up to rounding.
inline bool is_physical(const Vector& eigenvalues) { return eigenvalues.minCoeff() >= -1e-9; }

}  // namespace spintomo::detail
