#pragma once

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// The multipoles ρ_λμ = Tr[ρ T†_λμ] of a Hermitian operator, for which ρ = Σ ρ_λμ T_λμ.
///
/// They are held as real components in an orthonormal basis, so Tr AB is the dot product of the components. Rank λ
/// starts at index λ² and runs ρ_λ0, √2 Re ρ_λ1, −√2 Im ρ_λ1, √2 Re ρ_λ2, ... Ranks above max_rank() are zero.
class Multipoles {
 public:
  /// From (max_rank + 1)² components.
  Multipoles(Spin spin, Vector components);

  /// Of the Hermitian part of `matrix`.
  static Multipoles of(const Operator& matrix);
  static Multipoles of(const Operator& matrix, int max_rank);

  Operator to_operator() const;

  Spin spin() const { return spin_; }
  int max_rank() const;
  const Vector& components() const { return components_; }

  /// ρ_λμ, with ρ_λ,−μ = (−1)^μ ρ*_λμ.
  Complex operator()(int rank, int order) const;

  /// Rank λ multiplied by gains[λ].
  Multipoles scaled(const Vector& gains) const;

 private:
  Spin spin_;
  Vector components_;
};

}  // namespace spintomo
