#pragma once

// Users' text as a cell of CSV, and back.

#include <string>
#include <string_view>

namespace spintomo::client {

/// In quotes where it needs them. Text that a spreadsheet would run as a formula gets an apostrophe before it.
std::string cell_of_label(std::string_view label);

/// In UTF-8, from a cell that has lost its outer quotes.
std::string label_in_cell(std::string_view cell);

}  // namespace spintomo::client
