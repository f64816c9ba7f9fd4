#pragma once

#include <array>
#include <memory>
#include <numbers>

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

/// 10 log₁₀ x is this times ln x.
inline constexpr double kDecibels = 10 / std::numbers::ln10;

/// Tr σ² can be 1 through negative eigenvalues too, but then σ² is not σ.
inline bool is_pure(const Operator& state) { return (operator_product(state, state) - state).norm() < 1e-6; }

/// The weight of the largest spin.
Vector symmetric_probe(const StateSpace& space);

/// ⟨J⟩ and the second moments, with the second turned into the covariance.
Vector centred(Vector moments);

}  // namespace spintomo::detail
