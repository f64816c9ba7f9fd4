#pragma once

#include <map>
#include <string>
#include <string_view>

namespace spintomo::web {

/// The files that the build embeds, by their paths from this folder.
const std::map<std::string, std::string_view>& embedded_files();

}  // namespace spintomo::web
