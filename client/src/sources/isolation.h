#pragma once

#include "sources/arrays.h"

namespace spintomo::client {

/// The arrays that `list` gives. They are listed and loaded in a child process with bounded time and memory, which ends
/// with the last of them. If it dies, the file is refused as damaged. It may compute for `seconds`, and take three
/// times as long by the clock.
std::vector<Array> isolated(const InputFile& file, const std::function<std::vector<Array>()>& list,
                            unsigned seconds = 20);

}  // namespace spintomo::client
