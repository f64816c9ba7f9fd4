#include "support/huge_pages.h"

#include <memory>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

namespace spintomo::detail {

void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = 2U << 20U;
  if (std::align(kHugePage, 4 * kHugePage, block, bytes) != nullptr) madvise(block, bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace spintomo::detail
