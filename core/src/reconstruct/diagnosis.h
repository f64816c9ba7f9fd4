#pragma once

// What a sample says about the model that it was fitted with.

#include "spintomo/reconstruct.h"
#include "statistics/noise_survey.h"

namespace spintomo::detail {

/// The variance of a mean moment over all axes: from the shots, or else from the residuals.
double noise_level(const Sample& sample, const NoiseSurvey& survey);

/// Fills result.fit's p-value and tests, and adds their warnings. `empty_axes` are those that the user counts too.
/// `eigenvalues` are those of the linear estimate, or empty.
void add_tests(const Sample& sample, const NoiseSurvey& survey, std::span<const std::int64_t> empty_axes,
               const Vector& eigenvalues, const ReconstructOptions& options, Reconstruction& result);

/// Makes the warning NOT_POSITIVE harmless if noise explains it. `eigenvalues` are the linear estimate's.
void excuse_negative_eigenvalue(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues,
                                Reconstruction& result);

Residuals residuals_of(const Sample& sample, const NoiseSurvey& survey);

Scan scan_of(const Sample& sample, const Vector& coefficients);

}  // namespace spintomo::detail
