#pragma once

// What the digits of numbers show about how they were rounded.

#include <span>

namespace spintomo::detail {

/// How far from 1 a sum of probabilities can be through rounding alone.
double rounding_allowance(std::span<const double> values);

/// The root mean square error of values that were written with few digits, or in single precision.
double rounding_error(std::span<const double> values);

}  // namespace spintomo::detail
