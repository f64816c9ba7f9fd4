#pragma once

#include <functional>
#include <optional>

#include "analysis/noise_survey.h"

namespace spintomo::detail {

// A smooth function of ρ gets the interval of its tangent, but only where the noise cannot feel its curvature.

/// A function of the multipole components; NaN where it has no value.
using StateFunction = std::function<double(const Vector&)>;

/// Typical errors of the components, one a column: the mean of their outer products is the covariance.
/// These reach rank 2, and that holds exactly.
Matrix low_rank_errors(const NoiseSurvey& survey);
/// These reach every rank, and it holds on average. They are drawn by resampling the counts with a fixed seed.
Matrix resampled_errors(const Sample& sample);

struct Curvature {
  /// By how much the function of the estimate exceeds that of the truth, on average.
  double bias = 0;
  /// The root mean square of the part of its error that is even in the noise. NaN if the noise leaves its domain.
  double size = 0;

  /// The standard deviation of that part, which is what is left once the bias is taken off. It needs random errors.
  double scatter = 0;
};
Curvature curvature_of(const StateFunction& function, const Vector& at, const Matrix& errors);

/// By central differences.
Vector gradient_of(const StateFunction& function, const Vector& at);

}  // namespace spintomo::detail
