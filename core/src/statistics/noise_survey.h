#pragma once

#include <optional>

#include "statistics/sample.h"

namespace spintomo::detail {

/// One axis's part in the weighted sum of squared residuals, with the cumulants that shot noise would give it.
struct AxisMisfit {
  double residual = 0;  ///< The norm of the residual.
  double excess = 0;    ///< The weighted square, less its unbiased expectation.
  double expected = 0;
  double variance = 0;
  double third_cumulant = 0;

  void add(const AxisMisfit& other);
};

/// One shot has the covariance S = diag(p) − ppᵀ, where p is the positive part of `fitted` over its sum. For two shots,
/// the product (outcome − p)·(outcome′ − p) has the variance Tr S², and three such products in a cycle have the mean
/// Tr S³. All follow from the power sums of p.
struct ShotCovariance {
  explicit ShotCovariance(const Eigen::Ref<const Vector>& fitted);

  double square_trace;
  double cube_trace;
  /// The third moment of one pair's product: few shots make coincidences rare events.
  double pair_skew;
};

/// What the squares of a linear fit's residuals and coefficients owe to noise. C is the coefficients' covariance.
///
/// An axis with n shots and the weight w has moments whose variance v_λ is that of one shot over n. With the leverage
/// h, w · Σ_λ residual² has the expectation w Σ_λ (1 − h_λ) v_λ, and the shots give v_λ without bias. The difference is
/// a sum over pairs of different shots, a degenerate U-statistic. Its cumulants follow from the outcomes'
/// probabilities.
struct NoiseSurvey {
  explicit NoiseSurvey(const Sample& sample);

  std::vector<AxisMisfit> axes;
  /// The same for the disagreement between the rows that were pooled into each axis; empty if none were.
  std::vector<AxisMisfit> between_rows;
  /// An unbiased estimate of Tr C, by which |fit|² exceeds the purity; nothing if the data cannot show it.
  std::optional<double> total_variance;
  /// Tr C for each system of the design: with counts that of the mixed state, which is the largest on the whole.
  Vector rank_variances;
  /// Tr C², from the same.
  double square_trace = 0;
  /// What pairs of shots on one axis add to the variance of |fit|² − Tr C. It matters only with very few shots.
  double pair_variance = 0;
};

}  // namespace spintomo::detail
