#pragma once

#include <functional>

#include "model/state_space.h"
#include "sphere/rank_inverse.h"

namespace spintomo::detail {

/// Makes and inverts the normal matrix of each rank, for weighted axes that lie anywhere.
class RankSystems {
 public:
  using Visitor = std::function<void(int rank, RankInverse&&)>;

  /// The arguments must outlive this.
  RankSystems(const StateSpace& space, std::span<const Direction> directions, const Vector& weights,
              std::function<Cutoffs(int rank)> cutoffs)
      : space_(space), directions_(directions), weights_(weights), cutoffs_(std::move(cutoffs)) {}

  /// Visits each of these ranks once, in any order.
  void invert(int first_rank, int last_rank, const Visitor& visit) const;

 private:
  Index size() const { return weights_.size(); }
  bool has_few_axes(int rank) const { return size() < space_.size(rank); }

  int descend(int first_rank, int last_rank, const Visitor& visit) const;
  void sum_each(int first_rank, int last_rank, const Visitor& visit) const;
  std::vector<Matrix> sums_of(int first_rank, int last_rank) const;
  std::vector<RankInverse> inverses_of(int first_rank, std::vector<Matrix> sums) const;

  const StateSpace& space_;
  std::span<const Direction> directions_;
  const Vector& weights_;
  std::function<Cutoffs(int rank)> cutoffs_;
};

}  // namespace spintomo::detail
