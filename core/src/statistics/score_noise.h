#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "kernels/kernels.h"
#include "spintomo/statistics/interval.h"

namespace spintomo::detail {

/// How the noise of one shot enters `weight` times the mean over at least two.
struct WeightedMean {
  WeightedMean(double weight, double shots)
      : step(weight / shots),
        per_freedom(1 / (shots - 1)),
        variance_factor(shots < kManyShots ? weight * weight * per_freedom : weight * step),
        third_factor(step * step * weight),
        sample_error(weight * std::sqrt(per_freedom)) {}

  /// A single shot shows no variance, but another could have come in its place.
  static WeightedMean of_one_shot(double weight) {
    WeightedMean mean(0, 2);
    mean.step = weight;
    return mean;
  }

  /// Bessel's correction is under 1% from here on, and is dropped so that the textbook formula checks the result.
  static constexpr double kManyShots = 100;

  double step, per_freedom, variance_factor, third_factor, sample_error;
};

/// What the scatter between repeats says of an estimate.
struct Scatter {
  double variance = 0;
  double freedom = 1;
  /// False if a part of the estimate rests on one repeat alone.
  bool known = true;
  /// How far the estimate is moved by the variance of the state's turns between repeats. Few repeats know that variance
  /// poorly, and at a maximum, such as a fidelity's, it is all that counts. Student's interval alone then misses in up
  /// to one trial of five.
  double turn_shift = 0;
};

/// The noise of a sum of independent means, built up term by term.
class ScoreNoise {
 public:
  /// For a score whose own moments over the shots are given.
  void add_mean(const kernels::ScoreMoments& moments, const WeightedMean& mean);
  /// The same for many, which were summed already.
  void add_means(const kernels::NoiseSums& sums);
  /// A term whose variance is estimated with that many degrees of freedom.
  void add_term(double variance, double third_cumulant, double freedom);
  /// One more shot could move the sum by this much.
  void add_jumps(double down, double up);
  /// A term that shows its noise only through a residual.
  struct Residual {
    /// Its part in the sum over √(1 − leverage), which is the estimator HC2 of MacKinnon and White.
    double error = 0;
    /// Its part in the variance if all terms had the same; how much of that its residual keeps; and how much nothing
    /// can show.
    double share = 0;
    double kept = 0;
    double unseen = 0;
    /// That of a single shot is the cube of the error, and other values are taken to have none.
    double third_cumulant = 0;
  };
  void add_residual(const Residual& residual);
  /// Neither may have a scatter.
  void add(const ScoreNoise& other);
  /// It takes the place of the terms so far, but never narrows their interval. Later terms are common to all repeats.
  void set_scatter(const Scatter& scatter);
  void scale_variance(double factor);

  /// False if a part of the noise shows nowhere in the data.
  bool known() const { return unseen_share_ <= 1e-6 * residual_share_ + 1e-24 && (!scatter_ || scatter_->known); }
  double variance() const { return std::max(variance_, between_repeats().variance); }
  /// Around an estimate of 0.
  std::optional<Interval> interval() const;
  /// The chance of an estimate this far from 0 on its side, if the truth is 0.
  double tail(double estimate) const;

 private:
  double freedom() const;
  Interval within_repeats() const;
  // With the terms that are common to all repeats.
  Scatter between_repeats() const;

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
  double unseen_share_ = 0;
  std::optional<Scatter> scatter_;
  // The part of variance_ that the scatter holds too.
  double repeated_variance_ = 0;
};

/// `error` moved to `centre`, and widened on each side by `margin`.
inline Interval around(double centre, const Interval& error, double margin = 0) {
  return {.standard_error = error.standard_error,
          .low = centre + error.low - margin,
          .high = centre + error.high + margin,
          .scatter_ratio = error.scatter_ratio};
}

inline void ScoreNoise::add_term(double variance, double third_cumulant, double freedom) {
  variance_ += variance;
  third_cumulant_ += third_cumulant;
  welch_sum_ += variance * variance / freedom;
}

inline void ScoreNoise::add_residual(const Residual& residual) {
  const double variance = residual.error * residual.error;
  variance_ += variance;
  third_cumulant_ += residual.third_cumulant;
  residual_variance_ += variance;
  residual_share_ += residual.share;
  unseen_share_ += residual.unseen;
  if (residual.kept > 0) residual_welch_sum_ += residual.share * residual.share * residual.share / residual.kept;
}

inline void ScoreNoise::add_jumps(double down, double up) {
  jump_down_ = std::max(jump_down_, down);
  jump_up_ = std::max(jump_up_, up);
}

inline void ScoreNoise::add_means(const kernels::NoiseSums& sums) {
  variance_ += sums.variance;
  third_cumulant_ += sums.third;
  welch_sum_ += sums.welch;
  add_jumps(sums.jump_down, sums.jump_up);
}

inline void ScoreNoise::add_mean(const kernels::ScoreMoments& moments, const WeightedMean& mean) {
  const double variance = mean.variance_factor * moments.variance;
  add_means({variance, mean.third_factor * moments.third, variance * variance * mean.per_freedom,
             mean.step * moments.below, mean.step * moments.above});
}

}  // namespace spintomo::detail
