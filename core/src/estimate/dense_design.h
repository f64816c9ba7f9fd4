#pragma once

#include "estimate/design.h"
#include "model/dense_map.h"
#include "sphere/rank_inverse.h"

namespace spintomo::detail {

/// The plain case, which serves any settings and any detector: one factorised normal matrix for all ranks together.
class DenseDesign final : public Design {
 public:
  /// `weights` sum to 1. Combinations whose eigenvalue of G is below `noise` count as undetermined. Throws
  /// LimitExceeded if the system is too large.
  DenseDesign(std::shared_ptr<const DenseMap> map, std::span<const double> weights, double noise);

  static bool can_solve(double unknowns, double readings);
  /// Throws LimitExceeded unless it can.
  static void check_size(double unknowns, double readings);

  const DenseMap& map() const override { return *map_; }
  std::unique_ptr<const SettingMap> map_of(std::span<const Index> settings) const override {
    return map_->subset(settings);
  }
  void solve(std::span<Vector> coefficients) const override;
  Index determined_parameters() const override { return space().fixed_count() + inverse_.summary().determined; }
  Vector variances(int last_rank) const override;
  double inverse_trace() const override { return 1 + inverse_.summary().inverse_trace; }
  double inverse_norm() const override { return inverse_.summary().inverse_norm; }
  Leverage make_leverage(double most_operations) const override;
  std::vector<Warning> warnings() const override;
  std::size_t bytes() const override;

  /// As in RankInverse, without the column of the trace.
  const Matrix& root() const { return inverse_.root(); }
  /// Whether a design made from these would have the same factors.
  bool serves(const DenseMap& map, std::span<const double> weights, double noise) const;

 private:
  // Without the trace, which is known.
  Index unknowns() const { return space().start(max_rank() + 1) - space().fixed_count(); }
  Index settings_at_once() const;
  RankInverse factorised() const;

  std::shared_ptr<const DenseMap> map_;
  double noise_;
  RankInverse inverse_;
};

}  // namespace spintomo::detail
