#pragma once

#include <array>

#include "spintomo/analysis/state_functions.h"
#include "support/dense.h"

namespace spintomo::detail {

/// F(n) = 2 Σ (p_k − p_l)²/(p_k + p_l) |⟨k|n·J|l⟩|², over the eigenstates of ρ.
class FisherAnalysis {
 public:
  explicit FisherAnalysis(const Operator& rho);

  const FisherInformation& best() const { return best_; }
  /// The operator G for which a small change of ρ changes the best F by Tr[G δρ].
  Operator gradient() const;

 private:
  Spectrum<Operator> spectrum_;
  std::array<Operator, 3> spin_;  // Jx, Jy and Jz between the eigenstates.
  Matrix contrast_;               // (p_k − p_l)/(p_k + p_l)
  FisherInformation best_;
};

}  // namespace spintomo::detail
