#pragma once

#include "model/state_space.h"
#include "sphere/harmonic_transform.h"

namespace spintomo::detail {

/// The linear map of an experiment: from a state's coefficients to the **moments** of each setting, and the adjoint.
///
/// A setting's moments are what its frequencies hold, in a fixed basis. They are a column. Row 0 is the trace over √d,
/// and the other rows vanish in the mixed state.
class SettingMap {
 public:
  using BlockVisitor = std::function<void(const Block&, std::span<Matrix>)>;
  using BlockValues = std::function<Matrix(const Block&)>;
  using BlockResponse = std::function<Matrix(const Block&, const Matrix&)>;

  virtual ~SettingMap() = default;

  const StateSpace& space() const { return space_; }
  /// The number of settings.
  virtual Index size() const = 0;
  virtual Index block_count() const = 0;
  /// The rows that coefficients up to this rank can move, and the highest rank that moves so many rows.
  virtual Index row_count(int max_rank) const = 0;
  virtual int rank_of_rows(Index rows) const = 0;

  /// Calls visit(block, the moments of each vector on the block's settings). Calls for different blocks may overlap.
  virtual void for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const = 0;
  /// The adjoint up to `max_rank`, of values that are made a block at a time. Those calls may overlap too.
  virtual Vector gather(int max_rank, const BlockValues& values_of) const = 0;
  /// Both together: `gather` of each of the `count` matrices that `respond` makes of the vectors' moments.
  virtual std::vector<Vector> round_trips(std::span<const Vector> vectors, Index count, int max_rank,
                                          const BlockResponses& respond) const;

  /// The same for one of each.
  Vector round_trip(const Vector& coefficients, const BlockResponse& respond) const;
  Matrix forward(const Vector& coefficients) const;
  /// Of `values` with column k times weights[k].
  Vector adjoint(const Matrix& values, const Vector& weights) const;

 protected:
  explicit SettingMap(StateSpace space) : space_(std::move(space)) {}
  SettingMap(const SettingMap&) = default;
  SettingMap& operator=(const SettingMap&) = default;

 private:
  StateSpace space_;
};

}  // namespace spintomo::detail
