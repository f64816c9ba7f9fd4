#pragma once

#include <cstdint>

#include "spintomo/matrix.h"

namespace spintomo {

/// Multinomial counts for each column of `probabilities`, such as a tomogram. The same seed gives the same counts
/// from the same build.
Matrix simulate_counts(const Matrix& probabilities, std::int64_t shots, std::uint64_t seed);

}  // namespace spintomo
