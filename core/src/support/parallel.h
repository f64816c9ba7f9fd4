#pragma once

#include <cstddef>
#include <functional>

namespace spintomo::detail {

/// Calls work(k) for each k below `count`, on as many threads as the WorkScope allows, and passes on an exception.
/// `operations` is about what all calls take together: little work is not worth waking a thread for.
void parallel_for(std::ptrdiff_t count, double operations, const std::function<void(std::ptrdiff_t)>& work);

}  // namespace spintomo::detail
