#pragma once

#include <functional>

#include "sources/source.h"

namespace spintomo::client {

/// Runs `work` in a child process with bounded time and memory, and passes on its rows or its complaint. If it dies,
/// the file is refused as damaged. It may compute for `seconds`, and take three times as long by the clock.
Rows in_isolation(const InputFile& file, const std::function<Rows()>& work, unsigned seconds = 20);

}  // namespace spintomo::client
