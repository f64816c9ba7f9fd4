#pragma once

#include <string>
#include <vector>

#include "spintomo/client/input_files.h"

namespace spintomo::client {

/// Every column that the options select or group by, in plain text. Throws InvalidInput for a bad condition.
std::vector<std::string> named_columns(const ReadOptions& options);

}  // namespace spintomo::client
