#pragma once

#include <memory>

#include "sources/line_reader.h"

namespace spintomo::client {

/// The lines of plain text, or those of the sheet that FILE::SHEET names or that `suits`. A sheet that is shown comes
/// before a hidden one.
std::unique_ptr<LineReader> lines_of(Source& source, const std::function<bool(std::string_view rows)>& suits);

}  // namespace spintomo::client
