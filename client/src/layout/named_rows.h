#pragma once

// A real matrix with a name for each row and a column for each level, as that of a detector with outcomes of its own.

#include "layout/matrix_file.h"

namespace spintomo::client {

/// With m = +j first; nothing unless every row plainly has a name. It reads the lines that are left.
std::optional<NumberArray> named_rows_in(LineReader& reader, const ReadOptions& options);

}  // namespace spintomo::client
