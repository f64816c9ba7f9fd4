#include "layout/named_rows.h"

#include <algorithm>
#include <map>

#include "layout/level_labels.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/cells.h"
#include "text/label_cells.h"

namespace spintomo::client {
namespace {

// Well above the most outcomes, with their titles and comments.
constexpr std::size_t kMostMatrixLines = 2000;

std::optional<double> number_in(std::string_view cell, DecimalMark mark) {
  try {
    return cell_number(cell, mark, Magnitude::kSmall);
  } catch (const InvalidInput&) {
    return std::nullopt;
  }
}

// Such as ",m=+1,m=0,m=-1" or "outcome,0,1,2": a corner, and then every level once.
bool labels_levels(const std::vector<std::string_view>& cells) {
  const auto is_level = [](std::string_view cell) { return number_of_label(cell).has_value(); };
  if (cells.size() < 3 || is_level(cells[0]) || !std::all_of(cells.begin() + 1, cells.end(), is_level)) return false;
  std::vector<double> numbers;
  for (std::size_t k = 1; k < cells.size(); ++k) numbers.push_back(number_of_label(cells[k]).value_or(0));
  std::ranges::sort(numbers);
  return std::ranges::adjacent_find(numbers, [](double a, double b) { return b - a != 1; }) == numbers.end();
}

// A bare number on its own line may be a row's name only below such a corner. Otherwise it is an element.
bool is_corner(std::string_view cell, bool has_text_beside) {
  const std::string name = detail::lower_case(plain_text(cell));
  return has_text_beside || name.empty() || name == "m" || is_name_of_levels(name);
}

// The column `outcome` and then those of the levels, if these cells are such a header in any order.
std::vector<std::size_t> places_under(const std::vector<std::string_view>& cells) {
  const auto names =
      std::ranges::find(cells, "outcome", [](std::string_view cell) { return detail::lower_case(cell); });
  if (names == cells.end()) return {};
  std::vector<std::size_t> places = {static_cast<std::size_t>(names - cells.begin())};
  std::vector<std::string_view> header = {*names};
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (!number_of_label(cells[k])) continue;
    places.push_back(k);
    header.push_back(cells[k]);
  }
  return labels_levels(header) ? places : std::vector<std::size_t>();
}

std::vector<std::string_view> cells_at(const std::vector<std::size_t>& places,
                                       const std::vector<std::string_view>& cells) {
  std::vector<std::string_view> chosen;
  chosen.reserve(places.size());
  for (const std::size_t place : places) chosen.push_back(place < cells.size() ? cells[place] : "");
  return chosen;
}

// What is wrong with a name and mostly numbers, which is a row and no title; empty for any other line.
std::string fault_of_row(const std::vector<std::string_view>& cells, DecimalMark mark) {
  const auto is_no_number = [mark](std::string_view cell) { return !number_in(cell, mark); };
  if (cells.size() < 3 || cells[0].empty() || !is_no_number(cells[0])) return "";
  const auto faults = std::count_if(cells.begin() + 1, cells.end(), is_no_number);
  if (faults == 0 || 2 * faults >= std::ssize(cells)) return "";
  return detail::text("the row ", detail::in_quotes(cells[0]), " has ",
                      detail::in_quotes(*std::find_if(cells.begin() + 1, cells.end(), is_no_number)),
                      ", which is not a finite number");
}

std::optional<NumberArray> rows_under(char delimiter, const std::vector<std::string>& lines,
                                      const std::string& file_name, const ReadOptions& options) {
  MatrixLabels labels(/*of_readout=*/true);
  NumberArray array;
  bool has_heading = false;
  Cells cells;
  std::vector<std::size_t> places;
  // By the number of cells, as a title may have another.
  std::map<std::size_t, std::string> faults;
  for (const std::string& line : lines) {
    if (comment_in(line)) {
      if (array.rows == 0 && !has_heading) labels.see_heading({line});
      continue;
    }
    split_cells(line, delimiter, cells);
    std::vector<std::string_view>& texts = cells.texts;
    while (!texts.empty() && texts.back().empty()) texts.pop_back();
    if (array.rows == 0 && !has_heading) places = places_under(texts);
    if (!places.empty()) texts = cells_at(places, texts);
    if (std::string fault = fault_of_row(texts, options.decimal); !fault.empty())
      faults.emplace(texts.size(), std::move(fault));
    const auto is_number = [&](std::string_view cell) { return number_in(cell, options.decimal).has_value(); };
    const bool has_numbers = texts.size() > 2 && std::all_of(texts.begin() + 1, texts.end(), is_number);
    if (array.rows == 0 && labels_levels(texts) && is_corner(texts[0], !has_numbers) && !has_heading) {
      has_heading = true;
      labels.see_heading({texts.begin() + 1, texts.end()});
      continue;
    }
    if (array.rows == 0 && !has_numbers) {
      labels.see_heading(texts);
      continue;
    }
    if (faults.contains(texts.size())) throw InvalidInput(file_name + ": " + faults.at(texts.size()));
    if (!has_numbers || texts[0].empty() || (is_number(texts[0]) && !has_heading)) return std::nullopt;
    if (array.rows++ > 0 && texts.size() != array.columns + 1) return std::nullopt;
    array.columns = texts.size() - 1;
    array.row_names.push_back(label_in_cell(texts[0]));
    for (std::size_t k = 1; k < texts.size(); ++k)
      array.values.emplace_back(number_in(texts[k], options.decimal).value_or(0));
  }
  if (array.rows == 0) return std::nullopt;
  return labels.with_levels_in_order(std::move(array), file_name, options);
}

}  // namespace

std::optional<NumberArray> named_rows_in(LineReader& reader, const ReadOptions& options) {
  std::vector<std::string> lines;
  for (std::string_view line; reader.next(line);) {
    if (!is_blank(line)) lines.emplace_back(line);
    if (lines.size() > kMostMatrixLines || line.find(kUncalculated) != kNowhere) return std::nullopt;
  }
  for (const char delimiter : kDelimiters) {
    if (std::optional<NumberArray> array = rows_under(delimiter, lines, reader.file().name(), options)) return array;
  }
  return std::nullopt;
}

}  // namespace spintomo::client
