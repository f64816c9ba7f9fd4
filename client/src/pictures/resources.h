#pragma once

#include <string_view>

// Files that the build embeds, so that pictures need nothing at run time.
namespace spintomo::client::resources {

/// DejaVu Sans
std::string_view font();
std::string_view report_style();
std::string_view sphere_script();
std::string_view series_script();

}  // namespace spintomo::client::resources
