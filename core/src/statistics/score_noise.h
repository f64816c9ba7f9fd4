#pragma once

#include <algorithm>
#include <optional>

#include "kernels/kernels.h"
#include "spintomo/statistics/interval.h"

namespace spintomo::detail {

/// The noise of a sum of independent means, built up term by term.
class ScoreNoise {
 public:
  /// `weight` times the mean of a score over at least two shots, whose own moments are given.
  void add_mean(const kernels::ScoreMoments& moments, double weight, double shots);
  /// A term whose variance is estimated with that many degrees of freedom.
  void add_term(double variance, double third_cumulant, double freedom);
  /// One more shot could move the sum by this much.
  void add_jumps(double down, double up);
  /// A term that shows its noise only through a residual. `error` is its part in the sum over √(1 − leverage), which is
  /// the estimator HC2 of MacKinnon and White. If all terms had the same variance, its part in the variance would be
  /// `share`, of which its residual keeps `kept` and nothing can show `blind`.
  void add_residual(double error, double share, double kept, double blind, bool skewed);
  void add(const ScoreNoise& other);
  void scale_variance(double factor);

  /// False if a part of the noise shows nowhere in the data.
  bool known() const { return blind_share_ <= 1e-6 * residual_share_ + 1e-24; }
  double variance() const { return variance_; }
  /// Around an estimate of 0.
  std::optional<Interval> interval() const;
  /// The chance of an estimate this far from 0 on its side, if the truth is 0.
  double tail(double estimate) const;

  /// What `add_mean` multiplies the variance of one shot by.
  static double variance_factor(double weight, double shots);

 private:
  double freedom() const;

  double variance_ = 0;
  double third_cumulant_ = 0;
  double jump_down_ = 0;
  double jump_up_ = 0;
  // Σ variance²/freedom, for Welch and Satterthwaite's degrees of freedom.
  double welch_sum_ = 0;
  // The same for the residuals, in units of their common variance; and the sums that give that unit.
  double residual_welch_sum_ = 0;
  double residual_variance_ = 0;
  double residual_share_ = 0;
  double blind_share_ = 0;
};

/// `error` moved to `centre`, and widened on each side by `margin`.
inline Interval around(double centre, const Interval& error, double margin = 0) {
  return {error.standard_error, centre + error.low - margin, centre + error.high + margin};
}

inline double ScoreNoise::variance_factor(double weight, double shots) {
  // Bessel's correction is under 1% from here on, and is dropped so that the textbook formula checks the result.
  constexpr double kManyShots = 100;
  return weight * weight / (shots < kManyShots ? shots - 1 : shots);
}

inline void ScoreNoise::add_term(double variance, double third_cumulant, double freedom) {
  variance_ += variance;
  third_cumulant_ += third_cumulant;
  welch_sum_ += variance * variance / freedom;
}

inline void ScoreNoise::add_jumps(double down, double up) {
  jump_down_ = std::max(jump_down_, down);
  jump_up_ = std::max(jump_up_, up);
}

inline void ScoreNoise::add_mean(const kernels::ScoreMoments& moments, double weight, double shots) {
  const double step = weight / shots;
  add_term(variance_factor(weight, shots) * moments.variance, step * step * weight * moments.third, shots - 1);
  add_jumps(step * moments.below, step * moments.above);
}

}  // namespace spintomo::detail
