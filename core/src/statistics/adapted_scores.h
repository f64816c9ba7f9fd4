#pragma once

#include "statistics/folds.h"

namespace spintomo::detail {

/// The probabilities of a state with that share of white noise, and no less than 1%. The noise keeps an outcome that
/// the state forbids from getting a huge score.
Matrix noisy_probabilities(const Model& model, const Vector& coefficients, double noise_share);

/// Probabilities near those of a linear estimate, with as much white noise as it has shot noise.
Matrix pilot_probabilities(const Sample& sample, const Vector& estimate);

/// The same from the shots of the other folds alone, for a fit that lacks the high ranks.
Matrix frequencies_of_other_folds(const Sample& sample, const Folds& folds, int fold);

/// The variance of the estimate with that influence, if the outcomes have these probabilities.
double variance_under(const Sample& sample, const Matrix& probabilities, const Matrix& influence);

/// What to add to an influence so that its variance is least if the outcomes have these probabilities.
///
/// The additions that leave an estimate unbiased for every state are those whose own fit is zero. This minimises over
/// them by projected conjugate gradients, so stopping early costs width and never bias.
Matrix variance_reduction(const Sample& sample, const Matrix& probabilities, const Matrix& influence);

}  // namespace spintomo::detail
