#pragma once

#include <vector>

#include "estimate/linear_fit.h"
#include "spintomo/reconstruct.h"

namespace spintomo::detail {

/// The multinomial likelihood of the measurements. Only the outcomes that were seen enter it, so probabilities and
/// counts are vectors over those.
class Likelihood {
 public:
  /// An axis without shot numbers counts as this many shots.
  static constexpr double kNotionalShots = 1e6;

  /// `fit` lends its axes and its detector, and must outlive this.
  Likelihood(const Measurements& data, const LinearFit& fit);

  Spin spin() const { return spin_; }
  double shots() const { return shots_; }
  /// Each seen outcome's share of all shots.
  const Vector& shares() const { return shares_; }

  Vector probabilities(const Vector& components) const;
  /// The components of R = Σ ratio · Π. With the ratios share/probability it is the gradient of one shot's
  /// log-likelihood.
  Vector gradient(const Vector& ratios) const;
  /// Σ count · ln p; −∞ unless every probability is positive.
  double log_likelihood(const Vector& probabilities) const;
  /// The log-likelihood of a state and, if that is finite, the components of R for it, in one pass over the axes.
  double value_and_gradient(const Vector& components, Vector& gradient) const;

 private:
  Spin spin_;
  const LinearFit& fit_;
  RankMatrix outcomes_;
  std::vector<Index> starts_;  // Where each axis's outcomes start.
  std::vector<std::int16_t> levels_;
  Vector shares_;
  double shots_ = 0;
};

}  // namespace spintomo::detail
