#pragma once

#include "statistics/noise_survey.h"
#include "statistics/scorer.h"

namespace spintomo::detail {

struct PurityEstimate {
  double unbiased = 0;
  std::optional<Interval> interval;
};

/// Tr ρ², counting every copy of a block.
double purity_of(const StateSpace& space, const Blocks& state);

/// The purities P for which (estimate − P)² ≤ z²·V(P), where V(P) = floor + slope · (P − least), and no less than
/// floor.
Interval purity_interval(double estimate, double least, double floor, double slope);

/// For complete axes; nothing if the data cannot show their noise.
///
/// With x = ρ + e and C the covariance of e, |x|² − Tr C is unbiased, and has the variance 4ρᵀCρ + 2 Tr C².
std::optional<PurityEstimate> estimate_purity(const Scorer& scorer, const NoiseSurvey& survey, bool with_interval);

}  // namespace spintomo::detail
