#pragma once

#include "router.h"

namespace spintomo::web {

enum class PageParts { kFilesAndRuns, kRunsOnly };

/// The page with its scripts and styles, which need no token.
void add_page(PageParts parts, Router& router);

}  // namespace spintomo::web
