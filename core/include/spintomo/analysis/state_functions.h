#pragma once

#include <optional>

#include "spintomo/basis/multipoles.h"
#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"

namespace spintomo {

// Figures of merit of a known state. Negative eigenvalues count as zero wherever a root or logarithm needs that.

/// (Tr √(√σ ρ √σ))²
double fidelity(const Operator& rho, const Operator& sigma);
/// ½ Tr |ρ − σ|
double trace_distance(const Operator& rho, const Operator& sigma);
/// Tr ρ²
double purity(const Operator& rho);
/// −Tr ρ ln ρ, from ρ's eigenvalues.
double entropy(const Vector& eigenvalues);

struct SpinMoments {
  /// ⟨J_a⟩
  Eigen::Vector3d mean;
  /// ½⟨J_a J_b + J_b J_a⟩
  Eigen::Matrix3d second;

  Eigen::Matrix3d covariance() const { return second - mean * mean.transpose(); }
};
SpinMoments spin_moments(const Multipoles& rho);

/// 10 log₁₀ ξ², with Wineland's ξ² = 2j · (the least variance across ⟨J⟩)/|⟨J⟩|². Below 0 means squeezed.
/// Nothing if ⟨J⟩ vanishes or that variance is not positive.
std::optional<double> squeezing_db(Spin spin, const SpinMoments& moments);

struct FisherInformation {
  /// The quantum Fisher information for rotations about `axis`: 2j for a coherent state, and 4j² for a cat.
  double value = 0;
  /// The best axis, in the northern hemisphere.
  Direction axis;
};
FisherInformation fisher_information(const Operator& rho);

/// (2j+1)/4π ∫ max(−W, 0), by a quadrature that is good to about 1%.
double wigner_negativity(const Multipoles& rho);

}  // namespace spintomo
