#pragma once

#include <nlohmann/json_fwd.hpp>

#include "sources/input_file.h"

namespace spintomo::client {

/// In any encoding, and with comments allowed.
nlohmann::json parse_json(InputFile& file);

}  // namespace spintomo::client
