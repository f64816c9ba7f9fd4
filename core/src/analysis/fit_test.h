#pragma once

#include "analysis/noise_survey.h"
#include "spintomo/reconstruct.h"

namespace spintomo::detail {

struct FitVerdict {
  double p_value = 1;
  std::optional<Warning> warning;
};

/// Whether one unchanging state explains the counts. `eigenvalues` are the linear estimate's, or empty if not at hand.
FitVerdict test_fit(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues);

Residuals residuals_of(const Sample& sample, const NoiseSurvey& survey);

}  // namespace spintomo::detail
