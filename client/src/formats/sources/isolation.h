#pragma once

#include <functional>

#include "formats/sources/source.h"

namespace spintomo::client {

/// Runs `work` in a child process with bounded time and memory, and passes on its rows or its complaint. If it dies,
/// the file is refused as damaged.
Rows in_isolation(const InputFile& file, const std::function<Rows()>& work);

}  // namespace spintomo::client
