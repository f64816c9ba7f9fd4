#pragma once

#include <optional>
#include <string_view>

#include "spintomo/spin/direction.h"

namespace spintomo::client {

/// From "X", "-y", "Jz" or "ZZZ".
std::optional<Direction> named_axis(std::string_view cell);

}  // namespace spintomo::client
