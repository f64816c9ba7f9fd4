#pragma once

#include <cstddef>

namespace spintomo::detail {

/// How much memory the factors of recent axes may keep, in the whole process.
std::size_t design_cache_bytes();
void set_design_cache_bytes(std::size_t bytes);

}  // namespace spintomo::detail
