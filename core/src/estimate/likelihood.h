#pragma once

#include <vector>

#include "model/model.h"
#include "spintomo/estimate/measurements.h"

namespace spintomo::detail {

/// The multinomial likelihood of the measurements. Only the outcomes that were seen enter it, so probabilities and
/// counts are vectors over those.
class Likelihood {
 public:
  /// An axis without shot numbers counts as this many shots.
  static constexpr double kNotionalShots = 1e6;

  /// `model` must outlive this.
  Likelihood(const Model& model, const Measurements& data);

  const StateSpace& space() const { return model_.space(); }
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
  const Model& model_;
  RankMatrix outcomes_;
  std::vector<Index> starts_;  // Where each axis's outcomes start.
  std::vector<std::int16_t> levels_;
  Vector shares_;
  double shots_ = 0;
};

}  // namespace spintomo::detail
