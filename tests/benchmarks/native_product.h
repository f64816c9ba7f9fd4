#pragma once

#include <cstddef>
#include <functional>

namespace spintomo {

/// Multiplies a rows × inner matrix by an inner × columns one, in Eigen built for this processor, on one thread.
std::function<void()> native_product(std::ptrdiff_t rows, std::ptrdiff_t inner, std::ptrdiff_t columns);

}  // namespace spintomo
