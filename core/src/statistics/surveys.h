#pragma once

// The two ways of filling a NoiseSurvey, all but its `between_rows`. Their misfits agree only roughly.

#include "statistics/noise_survey.h"

namespace spintomo::detail {

// A fit may rule an outcome out whose chance was still about this over the shots, which are counted as no fewer than
// kFewestShots. That keeps a single stray shot from raising the alarm.
inline constexpr double kStrayShots = 2;
inline constexpr double kFewestShots = 20;

void survey_by_rank(const Sample& sample, NoiseSurvey& survey);
/// With whole blocks of the hat matrix. It takes stated errors in place of the residuals.
void survey_densely(const Sample& sample, NoiseSurvey& survey);

}  // namespace spintomo::detail
