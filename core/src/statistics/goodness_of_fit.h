#pragma once

#include "spintomo/warning.h"
#include "statistics/noise_survey.h"

namespace spintomo::detail {

struct FitVerdict {
  double p_value = 1;
  std::optional<Warning> warning;
};

/// Whether one unchanging state explains the counts. `eigenvalues` are the linear estimate's, or empty if not at hand.
/// Single shots cannot disagree with themselves, so for them the p-value of `drift` counts too. `number_of` gives the
/// number by which the user knows an axis.
FitVerdict test_fit(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues,
                    std::optional<double> drift, const std::function<std::int64_t(Index axis)>& number_of);

/// Whether values that came with errors scatter about the fit by no more than those. Nothing if the axes cannot show
/// it.
std::optional<FitVerdict> test_stated_errors(const Sample& sample);

/// Whether the linear estimate of a whole state lies no further from a physical one than noise explains.
bool is_within_noise_of_a_state(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues);

/// Each axis's excess over shot noise in standard deviations, and 0 where it cannot be tested.
Vector misfit_scores(const Sample& sample, const NoiseSurvey& survey);

}  // namespace spintomo::detail
