#pragma once

// Draws that are the same with every standard library, as the same data must give the same answer.

#include <random>

namespace spintomo::detail {

/// From 0 up to 1.
inline double random_fraction(std::mt19937_64& engine) { return static_cast<double>(engine() >> 11U) * 0x1p-53; }

inline double random_sign(std::mt19937_64& engine) { return engine() % 2 == 0 ? 1 : -1; }

}  // namespace spintomo::detail
