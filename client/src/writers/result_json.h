#pragma once

#include <string>
#include <string_view>

namespace spintomo::client {

/// Users' text as JSON. A label that is a number is written as one.
std::string json_string(std::string_view words);
std::string json_label(std::string_view label);

}  // namespace spintomo::client
