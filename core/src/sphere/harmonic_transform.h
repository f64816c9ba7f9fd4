#pragma once

#include <functional>
#include <span>
#include <vector>

#include "sphere/order_table.h"
#include "sphere/real_harmonics.h"

namespace spintomo::detail {

/// Directions that share θ, and so share their Legendre functions.
struct Ring {
  double theta = 0;
  std::vector<Index> members;
  std::vector<double> azimuths;
};

/// Directions that are worked on together: an arc of a ring, or some that lie on no ring.
struct Block {
  /// From 0 to block_count().
  Index index = 0;
  std::span<const Index> members;
};

using BlockResponses = std::function<std::vector<Matrix>(const Block&, std::span<Matrix>)>;

/// Without the copy that braces would make.
inline std::vector<Matrix> list_of(Matrix only) {
  std::vector<Matrix> list;
  list.push_back(std::move(only));
  return list;
}

/// Sums of real harmonics at fixed directions, and the adjoint sums. A direction costs O(rank²).
class HarmonicTransform {
 public:
  explicit HarmonicTransform(std::span<const Direction> directions);

  Index size() const { return size_; }

  /// F(λ, k) = Σ over rank λ's components of component · harmonic(direction k)
  Matrix by_rank(const Vector& components) const;
  /// The adjoint applied to `values` with column k times weights[k].
  Vector by_rank_adjoint(const Matrix& values, const Vector& weights) const;
  Vector by_rank_adjoint(const Matrix& values) const { return by_rank_adjoint(values, Vector::Ones(size_)); }

  Index block_count() const { return std::ssize(arcs_); }
  /// Calls visit(block, by_rank of each vector at the block's members). Calls for different blocks may overlap.
  void for_each_block(std::span<const Vector> vectors,
                      const std::function<void(const Block&, std::span<Matrix>)>& visit) const;
  /// The adjoint of by_rank, with the values made a block at a time. Calls for different blocks may overlap.
  Vector gather(int max_rank, const std::function<Matrix(const Block&)>& values_of) const;

  /// Both in one pass: `gather` of each of the `count` matrices that `respond` makes of the vectors' values.
  std::vector<Vector> round_trips(std::span<const Vector> vectors, Index count, int max_rank,
                                  const BlockResponses& respond) const;

  /// Σ_λ F(λ, k)
  Vector summed(const Vector& components) const;
  Vector summed_adjoint(const Vector& values, int max_rank) const;

  const std::vector<Ring>& rings() const { return rings_; }

  /// Whether every direction lies on a pole, or on a ring where Σ weight · e^(ikφ) vanishes for 0 < k ≤ 2·max_rank.
  /// Harmonics of different order, and the cosine and sine of one order, are then orthogonal under the weights.
  bool separates_orders(const Vector& weights, int max_rank) const;

 private:
  struct Arc {
    Index ring;  // −1 for loose directions.
    Index first;
    Index count;
  };

  class Adjoint;

  std::vector<Index> find_rings(std::span<const Direction> directions);
  Block block(Index index) const;
  bool is_grid() const;
  double operations(int max_rank) const;
  Index part_count(int max_rank) const;
  template <typename Visit>
  void for_each_arc(int max_rank, const Visit& visit) const;
  void loose_by_rank(const Block& block, const OrderTable& table, const Vector& terms, Matrix& values) const;

  Index size_;
  std::vector<Ring> rings_;
  std::vector<Index> loose_members_;
  std::vector<kernels::DirectionBatch> batches_;
  std::vector<Arc> arcs_;
};

}  // namespace spintomo::detail
