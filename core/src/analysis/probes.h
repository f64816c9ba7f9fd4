#pragma once

#include <array>
#include <memory>

#include "model/state_space.h"
#include "statistics/spin_evidence.h"

namespace spintomo::detail {

/// The probes that every analysis of a state space uses.
struct Probes {
  explicit Probes(const StateSpace& space);
  static std::shared_ptr<const Probes> of(const StateSpace& space);
  std::size_t bytes() const { return 4 * sizeof(double) * static_cast<std::size_t>(parity.size()); }

  /// ⟨J⟩ and the second moments, in the order of the nine spin numbers. They reach rank 2, or rank 1 at spin 1/2.
  std::array<Vector, kSpinNumbers> moments;
  /// (−1)^(j − Jz), with the largest j.
  Vector parity;
  /// Re and Im of ⟨j|ρ|−j⟩, and the mean of the two populations.
  std::array<Vector, 3> cat;

  /// The nine spin numbers of a state.
  Vector spin_numbers(const Vector& coefficients) const;
};

/// The weight of the largest spin.
Vector symmetric_probe(const StateSpace& space);

/// ⟨J⟩ and the second moments, with the second turned into the covariance.
Vector centred(Vector moments);

}  // namespace spintomo::detail
