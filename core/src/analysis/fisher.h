#pragma once

#include <array>

#include "model/blocks.h"
#include "spintomo/analysis/state_functions.h"

namespace spintomo::detail {

/// F(n) = 2 Σ (p_k − p_l)²/(p_k + p_l) |⟨k|n·J|l⟩|², over the eigenstates of ρ. J links no blocks, so it is a sum
/// over them.
class FisherAnalysis {
 public:
  explicit FisherAnalysis(Spectra state);
  explicit FisherAnalysis(const Blocks& state) : FisherAnalysis(spectra_of(state)) {}

  const FisherInformation& best() const { return best_; }
  /// F is the maximum over Hermitian L of Tr ρ(2i[n·J, L] − L²) (Macieszczak, arXiv:1312.1356). This is that operator
  /// for the best n and L, so it is the tangent of F at ρ.
  Blocks gradient() const;

 private:
  struct Part {
    Spectrum<Operator> spectrum;
    std::array<Operator, 3> spin;  // Jx, Jy and Jz between the eigenstates.
    Matrix contrast;               // (p_k − p_l)/(p_k + p_l)
  };
  std::vector<Part> parts_;
  FisherInformation best_;
};

}  // namespace spintomo::detail
