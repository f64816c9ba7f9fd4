#pragma once

#include <memory>

#include "sphere/harmonic_transform.h"
#include "sphere/rank_inverse.h"

namespace spintomo::detail {

// These work with harmonics of mean square 1, which are √(2λ+1) times Racah's, and with weights that sum to 1.

/// Points that lie on no grid take one system for all ranks together, which is solved up to this rank.
inline constexpr int kLargestScatteredRank = 64;

/// The weighted least-squares expansion of a function on the sphere, and of least norm among those.
struct HarmonicFit {
  Vector coefficients;
  /// The diagonal of the inverse normal matrix: 1 for ideal points.
  Vector variances;
  /// How many combinations of coefficients the points fix.
  Index determined = 0;
  /// They fix each rank below this one.
  int determined_ranks = 0;
  /// An upper bound on the largest eigenvalue of the inverse normal matrix.
  double inverse_norm = 0;

  /// A block of the inverse normal matrix.
  struct System {
    std::vector<Index> components;
    std::shared_ptr<const RankInverse> inverse;
  };
  /// If they were to be kept. An exact quadrature has none, as its normal matrix is 1.
  std::vector<System> systems;
  /// There is then a system for each order, which takes the azimuths of each ring as evenly spaced.
  bool on_rings = false;

  /// The inverse normal matrix times each column.
  Matrix solved(Matrix sums) const;
};

enum class KeptSystems { kNone, kAll };

/// Eigenvalues of the normal matrix up to `cutoff` count as zero. Throws LimitExceeded past kLargestScatteredRank.
HarmonicFit fit_harmonics(std::span<const Direction> points, const Vector& values, const Vector& weights, int max_rank,
                          double cutoff, KeptSystems kept = KeptSystems::kNone);

/// The function that the coefficients stand for.
Vector synthesis(const HarmonicTransform& transform, const Vector& coefficients);

/// Whether the weights make the harmonics up to `max_rank` orthonormal.
bool is_exact_quadrature(const HarmonicTransform& transform, const Vector& weights, int max_rank);

}  // namespace spintomo::detail
