#pragma once

// How far the linear fit lies from every physical state. `eigenvalues` are the fit's, or empty if they are not at hand.

#include "statistics/noise_survey.h"

namespace spintomo::detail {

/// A lower bound on that distance in the Frobenius norm, over what the axes determine.
double distance_from_states(const Sample& sample, const Vector& eigenvalues);

/// The distance is at most the length of the noise, so this errs on the safe side.
double positivity_p_value(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues);

/// Whether the linear estimate of a whole state lies no further from a physical one than noise explains.
bool is_within_noise_of_a_state(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues);

/// Each axis's weighted square distance from the state that is nearest to the fit.
Vector distances_from_nearest_state(const Sample& sample);

}  // namespace spintomo::detail
