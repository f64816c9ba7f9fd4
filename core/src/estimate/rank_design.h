#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "estimate/leverage.h"
#include "model/moment_map.h"
#include "sphere/rank_inverse.h"
#include "spintomo/warning.h"

namespace spintomo::detail {

/// Everything that a Design depends on.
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

/// The weighted least-squares problem of a set of axes, which splits into one system for each rank.
class Design {
 public:
  using RankVisitor = std::function<void(int rank, const RankInverse&)>;

  /// `on_rank` sees each rank's inverse as it is made, which saves a large design from making them twice. It
  /// keeps more of them if it has `spare_bytes`.
  explicit Design(DesignKey key, const RankVisitor& on_rank = {}, std::size_t spare_bytes = 0);

  int max_rank() const { return key_.max_rank; }
  /// Whether a design made from `key` would have the same factors, or with `same_weights` false the same axes.
  bool serves(const DesignKey& key, bool same_weights = true) const;
  /// Whether it keeps the factors of every rank.
  bool stored() const { return std::ssize(stored_) > max_rank(); }
  Index size() const { return transform_.size(); }
  const std::vector<Direction>& directions() const { return key_.directions; }
  const Vector& weights() const { return weights_; }
  const StateSpace& space() const { return key_.space; }
  const MomentMap& transform() const { return transform_; }
  /// Whether every system is diagonal, as on rings of evenly spaced azimuths.
  bool diagonal() const { return diagonal_; }
  const std::vector<RankSummary>& ranks() const { return ranks_; }
  /// How many real parameters of ρ the axes fix, the trace included.
  Index determined_parameters() const;
  bool complete() const { return determined_parameters() == space().parameter_count(); }

  /// Visits the ranks up to `last_rank`. All inverses together are 4d³/3 numbers, so the high ones are made anew.
  void for_each_rank(int last_rank, const RankVisitor& visit) const;
  /// Multiplies each vector of components by G⁺, in place.
  void solve(std::span<Vector> components) const;
  /// The projection of a vector of components on what the axes determine.
  Vector determined_part(const Vector& components) const;
  /// The coefficients that fit these moments best.
  Vector fit(const Matrix& moments) const;
  /// What is left of these moments after their fit.
  Matrix residuals(const Matrix& moments) const { return moments - transform_.by_rank(fit(moments)); }
  /// Σ weight · first · second, over the ranks that both have.
  double dot(const Matrix& first, const Matrix& second) const;
  /// Made at the first call, and exact unless that would take long.
  std::shared_ptr<const Leverage> leverage() const;

  /// The noise of the worst rank, over what ideal axes give with the same shots.
  struct Amplification {
    int rank = 0;
    double factor = 1;
  };
  Amplification worst_amplification() const;

  /// INCOMPLETE and ILL_CONDITIONED, where they apply.
  std::vector<Warning> warnings() const;

  std::size_t bytes() const;

 private:
  Cutoffs cutoffs(int rank) const;
  void make_diagonal_ranks(const RankVisitor& visit) const;
  void make_ranks(int first_rank, int last_rank, const RankVisitor& visit) const;

  DesignKey key_;
  Vector weights_;
  MomentMap transform_;
  bool diagonal_;
  double angle_step_;
  std::vector<RankSummary> ranks_;
  std::vector<RankInverse> stored_;
  std::size_t stored_bytes_ = 0;
  mutable std::mutex leverage_mutex_;
  mutable std::shared_ptr<const Leverage> leverage_;
};

/// Multiplies one rank of `components` by G⁺, if the vector reaches that rank.
void solve_rank(const StateSpace& space, int rank, const RankInverse& inverse, Vector& components);

}  // namespace spintomo::detail
