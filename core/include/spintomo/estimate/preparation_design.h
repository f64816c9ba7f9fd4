#pragma once

#include <cstdint>
#include <vector>

#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// Coherent states that span all operators.
struct CoherentPreparations {
  std::vector<Direction> directions;
  /// The error that they give the transfer matrix, rank by rank, over that of ideally spread ones: 1 at best.
  double error_ratio = 0;
};

inline constexpr std::int64_t kMostCoherentPreparations = 2000;

/// d² + d. With d² there is none to spare, so the fit cannot test them against each other.
std::int64_t usual_preparation_count(Spin spin);

/// The directions minimise Tr G⁻¹ of all their harmonics up to the rank 2j together. The same call gives the same ones.
/// Throws InvalidInput for fewer than d², and LimitExceeded past the most.
CoherentPreparations coherent_preparations(Spin spin, std::int64_t count);

}  // namespace spintomo
