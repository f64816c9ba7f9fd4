#pragma once

#include "model/state_space.h"
#include "sphere/harmonic_transform.h"

namespace spintomo::detail {

/// From a state's coefficients to the moments F_k(n) on fixed axes, a row for each k and a column for each axis, and
/// the adjoint. The calls mean what those of HarmonicTransform do.
class MomentMap {
 public:
  MomentMap(StateSpace space, std::span<const Direction> axes) : space_(std::move(space)), harmonics_(axes) {}

  const StateSpace& space() const { return space_; }
  const HarmonicTransform& harmonics() const { return harmonics_; }
  Index size() const { return harmonics_.size(); }
  Index block_count() const { return harmonics_.block_count(); }

  Matrix by_rank(const Vector& coefficients) const;
  Vector by_rank_adjoint(const Matrix& values, const Vector& weights) const;
  void for_each_block(std::span<const Vector> vectors,
                      const std::function<void(const Block&, std::span<Matrix>)>& visit) const;
  Vector gather(int max_rank, const std::function<Matrix(const Block&)>& values_of) const;
  Vector round_trip(const Vector& coefficients,
                    const std::function<Matrix(const Block&, const Matrix&)>& respond) const;

 private:
  Vector adjoint_of_parts(int max_rank, const std::vector<Matrix>& parts) const;

  StateSpace space_;
  HarmonicTransform harmonics_;
};

}  // namespace spintomo::detail
