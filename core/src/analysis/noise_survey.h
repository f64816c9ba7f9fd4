#pragma once

#include <optional>

#include "analysis/sample.h"

namespace spintomo::detail {

/// One axis's part in the weighted sum of squared residuals, with the cumulants that shot noise would give it.
struct AxisMisfit {
  double residual = 0;  ///< The norm of the residual.
  double excess = 0;    ///< The weighted square, less its unbiased expectation.
  double expected = 0;
  double variance = 0;
  double third_cumulant = 0;
};

/// The noise of a linear fit, with C the covariance of its multipoles.
struct NoiseSurvey {
  explicit NoiseSurvey(const Sample& sample);

  std::vector<AxisMisfit> axes;
  /// An unbiased estimate of Tr C, by which |fit|² exceeds the purity; nothing if the data cannot show it.
  std::optional<double> total_variance;
  /// Tr C for each rank: with counts that of the mixed state, which is the largest on the whole.
  Vector rank_variances;
  /// Tr C², from the same.
  double square_trace = 0;
  /// The covariance of the components of ranks 0 to 2.
  Matrix low_covariance;
};

}  // namespace spintomo::detail
