#include "text/label_cells.h"

#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

// Apostrophes before the sign count too, so that a label of that form reads back as it was.
bool is_like_a_formula(std::string_view label) {
  const std::size_t first = label.find_first_not_of("' ");
  return first != std::string_view::npos && std::string_view("=+-@").find(label[first]) != std::string_view::npos;
}

}  // namespace

std::string cell_of_label(std::string_view label) {
  if (label == detail::trimmed(label) && detail::to_number(label)) return std::string(label);
  std::string cell = is_like_a_formula(label) ? "'" : "";
  for (const char letter : label) cell.append(letter == '"' ? 2 : 1, letter);
  const bool is_plain = cell.find_first_of(",;|\t\n\r\"#%! ") == std::string::npos;
  return is_plain ? cell : detail::text('"', cell, '"');
}

std::string label_in_cell(std::string_view cell) {
  if (cell.starts_with('\'') && is_like_a_formula(cell)) cell.remove_prefix(1);
  std::string label = to_utf8(cell);
  for (std::size_t at = label.find("\"\""); at != std::string::npos; at = label.find("\"\"", at + 1))
    label.erase(at, 1);
  return label;
}

}  // namespace spintomo::client
