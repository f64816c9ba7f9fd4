#pragma once

#include <functional>

#include "estimate/design.h"
#include "estimate/rank_systems.h"
#include "model/moment_map.h"

namespace spintomo::detail {

/// Everything that a RankDesign depends on.
struct DesignKey {
  StateSpace space;
  int max_rank = 0;
  /// Σ weight² · variance, where the variance is that of one axis's F_λ; 0 if unknown.
  double noise = 0;
  std::vector<Direction> directions;
  /// Positive, with sum 1.
  std::vector<double> weights;

  bool operator==(const DesignKey&) const = default;
};

/// The fast case: rotations, with a detector that can be undone. The problem splits into one system for each rank.
class RankDesign final : public Design {
 public:
  using RankVisitor = std::function<void(int rank, const RankInverse&)>;

  /// `map` is that of the key's axes. `on_rank` sees each rank's inverse as it is made, which saves a large design from
  /// making them twice. It keeps more of them if it has `spare_bytes`.
  RankDesign(DesignKey key, MomentMap map, const RankVisitor& on_rank, std::size_t spare_bytes);
  explicit RankDesign(const DesignKey& key) : RankDesign(key, MomentMap(key.space, key.directions), {}, 0) {}

  const MomentMap& map() const override { return map_; }
  std::unique_ptr<const SettingMap> map_of(std::span<const Index> settings) const override;
  void solve(std::span<Vector> components) const override;
  Index determined_parameters() const override;
  Vector variances(int last_rank) const override;
  double inverse_trace() const override;
  double inverse_norm() const override;
  Leverage make_leverage(double most_operations) const override { return {*this, most_operations}; }
  std::vector<Warning> warnings() const override;
  std::size_t bytes() const override;
  const RankDesign* by_rank() const override { return this; }
  Vector determined_part(const Vector& components) const override;

  /// Whether a design made from `key` would have the same factors, or with `same_weights` false the same axes.
  bool serves(const DesignKey& key, bool same_weights = true) const;
  /// Whether it keeps the factors of every rank.
  bool stored() const { return std::ssize(stored_) > max_rank(); }
  const std::vector<Direction>& directions() const { return key_.directions; }
  /// Whether every system is diagonal, as on rings of evenly spaced azimuths.
  bool diagonal() const { return diagonal_; }
  const std::vector<RankSummary>& ranks() const { return ranks_; }

  /// Visits the ranks up to `last_rank`, in any order. All inverses together are 4d³/3 numbers, so the high ones are
  /// made anew.
  void for_each_rank(int last_rank, const RankVisitor& visit) const;

  /// The noise of the worst rank, over what ideal axes give with the same shots.
  struct Amplification {
    int rank = 0;
    double factor = 1;
  };
  Amplification worst_amplification() const;

 private:
  Cutoffs cutoffs(int rank) const;
  void make_diagonal_ranks(const RankSystems::Visitor& visit) const;
  RankSystems systems() const;

  DesignKey key_;
  MomentMap map_;
  bool diagonal_;
  double angle_step_;
  std::vector<RankSummary> ranks_;
  std::vector<RankInverse> stored_;
  std::size_t stored_bytes_ = 0;
};

/// Multiplies one rank of `components` by G⁺, if the vector reaches that rank.
void solve_rank(const StateSpace& space, int rank, const RankInverse& inverse, Vector& components);

}  // namespace spintomo::detail
