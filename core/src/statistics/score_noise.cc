#include "statistics/score_noise.h"

#include <cmath>

#include "statistics/distributions.h"

double spintomo::Interval::cautious_error(double estimate) const {
  const bool open = low_is_extreme && high_is_extreme;
  const double below = low_is_extreme && !open ? 0 : estimate - low;
  const double above = high_is_extreme && !open ? 0 : high - estimate;
  return std::max(standard_error, std::max(below, above) / detail::kZ95);
}

namespace spintomo::detail {
namespace {

// The rule of three: an outcome that was never seen may have been due three times, at 95%.
constexpr double kUnseenShots = 3;
// A Poisson count k has the skewness 1/√k. Below about five counts, the short side of Wilson's interval is too short
// (Brown, Cai and DasGupta, Statistical Science 16, 101).
constexpr double kSkewnessOfFiveCounts = 0.45;
// Keeps the interval of data without noise from being empty.
constexpr double kLeastHalfWidth = 1e-12;

// Student's interval, with the long side of the shift's χ² interval added in quadrature (Zou and Donner, Statistics in
// Medicine 27, 1693). That is so lopsided that its long side may take nearly all of the misses.
Interval interval_of(const Scatter& scatter) {
  constexpr double kLongSideMisses = 0.05;
  constexpr double kShortSideMisses = 0.025;
  const double error = std::sqrt(scatter.variance);
  const double half = student_95(scatter.freedom) * error;
  if (scatter.turn_shift == 0) return {error, -half, half};
  const double most = scatter.freedom / chi_square_quantile(kLongSideMisses, scatter.freedom);
  const double least = scatter.freedom / chi_square_quantile(1 - kShortSideMisses, scatter.freedom);
  const double onward = std::hypot(half, (most - 1) * scatter.turn_shift);
  const double back = std::max(half, (1 - least) * std::abs(scatter.turn_shift));
  return scatter.turn_shift > 0 ? Interval{error, -back, onward} : Interval{error, -onward, back};
}

}  // namespace

void ScoreNoise::add(const ScoreNoise& other) {
  variance_ += other.variance_;
  third_cumulant_ += other.third_cumulant_;
  add_jumps(other.jump_down_, other.jump_up_);
  welch_sum_ += other.welch_sum_;
  residual_welch_sum_ += other.residual_welch_sum_;
  residual_variance_ += other.residual_variance_;
  residual_share_ += other.residual_share_;
  unseen_share_ += other.unseen_share_;
}

void ScoreNoise::set_scatter(const Scatter& scatter) {
  scatter_ = scatter;
  repeated_variance_ = variance_;
}

Scatter ScoreNoise::between_repeats() const {
  if (!scatter_) return {};
  Scatter whole = *scatter_;
  whole.variance += variance_ - repeated_variance_;
  // Welch and Satterthwaite again, for a common part that is well known.
  constexpr double kMostGain = 1e6;
  if (whole.variance > scatter_->variance)
    whole.freedom *= std::min(std::pow(whole.variance / (scatter_->variance + 1e-300), 2), kMostGain);
  return whole;
}

void ScoreNoise::scale_variance(double factor) {
  if (scatter_) {
    scatter_->variance *= factor;
    scatter_->turn_shift *= std::sqrt(factor);
    repeated_variance_ *= factor;
  }
  variance_ *= factor;
  residual_variance_ *= factor;
  third_cumulant_ *= factor * std::sqrt(factor);
  welch_sum_ *= factor * factor;
}

double ScoreNoise::freedom() const {
  double sum = welch_sum_;
  if (residual_welch_sum_ > 0) sum += residual_welch_sum_ * std::pow(residual_variance_ / residual_share_, 2);
  return sum > 0 ? variance_ * variance_ / sum : INFINITY;
}

// Wilson's interval, generalised. In the exponential family through the data, a true value that is δ higher has the
// variance V + δ · κ₃/V. The interval holds every δ with δ² ≤ t² times that.
Interval ScoreNoise::within_repeats() const {
  const double error = std::sqrt(variance_);
  const double t = student_95(freedom());
  const double slope = variance_ > 0 ? third_cumulant_ / variance_ : 0;
  const double shift = t * t * slope / 2;
  const double half = std::hypot(shift, t * error);
  Interval interval{error, shift - half, shift + half};
  if (slope > kSkewnessOfFiveCounts * error) interval.low = -t * error;
  if (slope < -kSkewnessOfFiveCounts * error) interval.high = t * error;
  interval.low = std::min(interval.low, -kUnseenShots * jump_down_ - kLeastHalfWidth);
  interval.high = std::max(interval.high, kUnseenShots * jump_up_ + kLeastHalfWidth);
  // Shots that all agree show no variance, which does not make it zero.
  const double jump = std::max(jump_down_, jump_up_);
  if (error < 1e-3 * jump) interval.standard_error = jump;
  return interval;
}

std::optional<Interval> ScoreNoise::interval() const {
  if (!known()) return std::nullopt;
  const Interval within = within_repeats();
  if (!scatter_) return within;
  const Interval between = interval_of(between_repeats());
  return Interval{.standard_error = std::max(within.standard_error, between.standard_error),
                  .low = std::min(within.low, between.low),
                  .high = std::max(within.high, between.high),
                  .scatter_ratio = within.standard_error > 0 ? between.standard_error / within.standard_error : 0};
}

// Student's test, with the larger of the variances at the estimate and at 0, and room for shots that were not seen.
double ScoreNoise::tail(double estimate) const {
  const double at_zero = variance_ > 0 ? variance_ - estimate * third_cumulant_ / variance_ : 0;
  const double of_unseen = std::abs(estimate) * (estimate > 0 ? jump_down_ : jump_up_);
  const double within =
      student_tail(std::abs(estimate) / std::sqrt(std::max({variance_, at_zero, of_unseen})), freedom());
  if (!scatter_) return within;
  const Scatter between = between_repeats();
  return std::max(within, student_tail(std::abs(estimate) / std::sqrt(between.variance + 1e-300), between.freedom));
}

}  // namespace spintomo::detail
