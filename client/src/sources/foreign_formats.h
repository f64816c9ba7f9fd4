#pragma once

#include <string_view>

namespace spintomo::client {

/// What a file that begins so is, with the way to one that we read: "Parquet; save it with ...". Null if it may be
/// text.
const char* foreign_format(std::string_view start);

}  // namespace spintomo::client
