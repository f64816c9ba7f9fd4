#pragma once

#include "model/blocks.h"

namespace spintomo::detail {

/// A concave function of the state that rises with Σ term(μ) + Tr ρB, where μ are the eigenvalues of K†ρK.
class SpectralFunction {
 public:
  /// −Σ μ ln μ, with K = 1. B counts the copies of each block.
  static SpectralFunction entropy(const StateSpace& space);
  /// (Σ √μ)², with KK† the target, which is a state of the largest spin.
  static SpectralFunction fidelity_to(const StateSpace& space, const Operator& target);

  /// The eigenvalues μ, block after block. Each is the mean of the projector on a vector Kv.
  struct Modes {
    Vector values;
    /// |Kv|², to which the noise of each is in proportion.
    Vector scales;
    /// For each block, with a column for each.
    Blocks vectors;
  };
  Modes modes_of(const Blocks& state) const;
  Modes modes_of(const Projection& state) const;
  /// Σ weights · Kvv†K†
  static Blocks weighted_projectors(const Modes& modes, const Vector& weights);

  double term(double eigenvalue) const;
  /// Adds B to such a sum, which then has every block.
  Blocks with_linear_part(Blocks observable) const;
  /// The function, from Σ term(μ) + Tr ρB.
  double of_sum(double sum) const;
  double most() const { return most_; }

  /// An observable whose mean is at least the function in every state, and equals it where the eigenvalues are those
  /// of `modes`, each raised to `floor` times its scale.
  Blocks tangent(const Modes& modes, double floor) const;

 private:
  enum class Kind { kEntropy, kFidelity };
  SpectralFunction(Kind kind, StateSpace space, Operator frame, double most)
      : kind_(kind), space_(std::move(space)), frame_(std::move(frame)), most_(most) {}

  Kind kind_;
  StateSpace space_;
  // K; empty for 1.
  Operator frame_;
  double most_;
};

}  // namespace spintomo::detail
