#pragma once

#include <cstddef>

namespace spintomo::detail {

/// For a large block that is about to be filled. Touching it page by page for the first time can take longer than the
/// filling.
void prefer_huge_pages(void* block, std::size_t bytes);

}  // namespace spintomo::detail
