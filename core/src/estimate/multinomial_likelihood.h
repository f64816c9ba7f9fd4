#pragma once

#include <vector>

#include "estimate/likelihood.h"

namespace spintomo::detail {

/// Σ count · ln p. Only the outcomes that were seen enter it, so the means are their probabilities.
class CountLikelihood : public Likelihood {
 public:
  double shots() const final { return shots_; }
  /// Each seen outcome's share of all shots.
  const Vector& shares() const { return shares_; }

  double log_likelihood(const Vector& probabilities) const final;
  double curvature(const Vector& before, const Vector& after) const final;
  bool is_safe(const Vector& ahead, const Vector& of_state) const final;

 protected:
  using Likelihood::Likelihood;
  void set_counts(Vector counts);

 private:
  Vector shares_;
  double shots_ = 0;
};

/// With an outcome for each axis and each thing that the detector reads.
class MultinomialLikelihood final : public CountLikelihood {
 public:
  /// `model` must outlive this.
  MultinomialLikelihood(const Model& model, const Measurements& data);
  /// With a row for each outcome and a column for each setting, which may be empty. They need not be whole.
  MultinomialLikelihood(const Model& model, const Matrix& counts);

  Vector means(const Vector& components) const override;
  double saturated() const override;
  /// R = Σ share/probability · effect
  Vector gradient(const Vector& probabilities) const override;
  double value_and_gradient(const Vector& components, Vector& gradient) const override;

 private:
  using CountVisitor = std::function<void(Index axis, Index level, double count)>;
  MultinomialLikelihood(const Model& model, Index most_seen, const std::function<void(const CountVisitor&)>& visit_all);

  RankMatrix outcomes_;
  std::vector<Index> starts_;  // Where each axis's outcomes start.
  std::vector<std::int16_t> levels_;
};

/// For sparse unitaries and a perfect detector, with the counts of each projector added up over the settings.
class PooledLikelihood final : public CountLikelihood {
 public:
  /// `model` must outlive this, and `unitaries` are its own.
  PooledLikelihood(const Model& model, const UnitaryMap& unitaries, const Measurements& data);

  Vector means(const Vector& components) const override;
  Vector gradient(const Vector& probabilities) const override;
  double value_and_gradient(const Vector& components, Vector& gradient) const override;

 private:
  Vector weighted_sum(const Vector& ratios) const;

  const SparseProjectors& projectors_;
  std::vector<Index> seen_;
};

}  // namespace spintomo::detail
