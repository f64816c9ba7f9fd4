#include "layout/table_head.h"

#include <algorithm>

#include "layout/angles.h"
#include "layout/hints.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

constexpr std::size_t kMostHeaderRows = 3;
constexpr std::size_t kRowsForHints = 200;

bool is_number(std::string_view cell) { return cell_number(cell, DecimalMark::kDetect, Magnitude::kSmall).has_value(); }

bool has_letters(std::string_view line) {
  return std::ranges::any_of(line, [](unsigned char c) { return c > '9' && c != 'e' && c != 'E' && c != ';'; });
}

struct SeenLine {
  std::string content;
  std::int64_t number = 0;
  bool comment = false;
};

struct UnknownTable {
  std::int64_t line = 0;
  std::vector<ColumnSample> columns;
};

// The delimiter and the number of cells that most lines share.
std::pair<char, std::size_t> common_shape(const std::vector<SeenLine>& lines) {
  std::pair<char, std::size_t> best(',', 1);
  int most = 0;
  for (const char delimiter : kDelimiters) {
    std::map<std::size_t, int> line_counts;
    for (const SeenLine& line : lines) {
      const std::size_t width = line.comment ? 0 : column_names(line.content, delimiter).size();
      if (width < 2 || ++line_counts[width] <= most) continue;
      most = line_counts[width];
      best = {delimiter, width};
    }
  }
  return best;
}

// A table whose header names no direction. That header is the fullest line above the first row that has a number.
UnknownTable unknown_table(const std::vector<SeenLine>& lines) {
  const auto [delimiter, width] = common_shape(lines);
  std::vector<std::string> names(width);
  std::vector<std::string> rows;
  std::int64_t header_line = 0;
  bool of_comment = false;
  for (const SeenLine& line : lines) {
    std::vector<std::string> cells = column_names(line.content, delimiter);
    if (cells.size() != width) continue;
    const bool of_numbers = std::ranges::any_of(cells, is_number);
    const bool fuller = std::ranges::count(cells, "") < std::ranges::count(names, "");
    if (rows.empty() && !of_numbers && (fuller || of_comment)) {
      names = std::move(cells);
      header_line = line.number;
      of_comment = line.comment;
    } else if (!line.comment && (of_numbers || !rows.empty())) {
      rows.push_back(line.content);
      if (header_line == 0) header_line = line.number;
    }
  }
  return {std::max<std::int64_t>(header_line, 1), samples_of(names, rows, delimiter)};
}

class Search {
 public:
  Search(LineReader& lines, const std::vector<ColumnChoice>& choices, bool of_matrix)
      : lines_(lines), choices_(choices), of_matrix_(of_matrix) {
    Header numbered;
    for (const ColumnChoice& choice : choices) {
      if (choice.number > 0) numbered.columns.push_back(choice.meaning);
    }
    by_numbers_ = std::ssize(numbered.columns) == typed_choices() && !numbered.direction_roles().empty();
    for (std::string_view line;
         head.first_row_line == 0 && lines.next(line) && lines.line_number() < kLongestPreamble;) {
      line_ = line;
      if (!is_blank(line_)) take(line_);
    }
    if (head.first_row_line == 0) fail();
    head.first_rows = {line_};
    for (std::string_view line; head.first_rows.size() < kRowsForHints && lines.next(line) && line.size() < 1000;)
      head.first_rows.emplace_back(line);
  }

  TableHead head;

 private:
  std::ptrdiff_t typed_choices() const { return std::ranges::count(choices_, false, &ColumnChoice::is_implied); }

  void take(const std::string& line) {
    const bool comment = comment_in(line).has_value();
    const bool below = head.header_line > 0;
    head.segmented = head.segmented || line.starts_with(kSegmentHeadEnd);
    if (by_numbers_ ? !comment && take_first_row(line) : take_header(line, comment)) return;
    if (below && (take_units(comment_in(line).value_or(line)) || (!comment && take_labels_below(line)))) {
      head.header_texts.push_back(line);
      return;
    }
    const auto setting = parse_setting(line);
    if (setting && (comment || !below || setting->first == "spin")) {
      head.settings[setting->first == "j" || setting->first == "spin j" ? "spin" : setting->first] = {
          setting->second, lines_.line_number()};
    } else if (below && !comment && is_data(line)) {
      head.first_row_line = lines_.line_number();
      return fit_delimiter(line);
    } else if (below && !comment) {
      head.header_texts.push_back(line);
    }
    if (head.remarks.size() < 1000) head.remarks.push_back(line.substr(0, 1000));
    if (!comment) above_.push_back(line);
    if (above_.size() > kMostHeaderRows) above_.erase(above_.begin());
    if (seen_.size() < kRowsForHints && !is_binary(line))
      seen_.push_back({to_utf8(comment_in(line).value_or(line)), lines_.line_number(), comment});
  }

  // The header is the last line before the data that names a direction; a title above it may name one too.
  bool take_header(const std::string& line, bool comment) {
    std::optional<Header> found =
        has_letters(line) && !is_binary(line) ? parse_header(line, choices_, of_matrix_) : std::nullopt;
    if (!found) return false;
    // A remark below the header does not replace it: "# theta phi in radians", or Origin's row of comments.
    const int more = found->known_count() - head.header.known_count();
    split_cells(line, head.header.delimiter, cells_);
    const bool aligned = cells_.texts.size() == head.header.columns.size();
    if (head.header_line > 0 &&
        (comment ? more < (header_is_comment_ ? 0 : 1) : more < 0 && !header_is_comment_ && aligned))
      return false;
    head.header = std::move(*found);
    head.header_line = lines_.line_number();
    head.header_texts = {line};
    header_is_comment_ = comment;
    take_labels_above();
    return true;
  }

  // With --columns by number, the data begin where those cells can be read. The line above may hold names.
  bool take_first_row(const std::string& line) {
    for (const char delimiter : kDelimiters) {
      split_cells(line, delimiter, cells_);
      Header header{std::vector<Column>(used_cells(cells_)), delimiter};
      for (std::size_t k = 0; k < header.columns.size(); ++k) header.columns[k].name = text("column ", k + 1);
      if (!above_.empty() || !head.remarks.empty()) {
        const std::string& before = above_.empty() ? head.remarks.back() : above_.back();
        const std::vector<std::string> names = column_names(to_utf8(comment_in(before).value_or(before)), delimiter);
        if (names.size() == header.columns.size()) std::ranges::transform(names, header.columns.begin(), parse_column);
      }
      if (!apply_choices(choices_, header)) continue;
      header.drop_spare_roles();
      head.header = std::move(header);
      if (!starts_with_direction() && line.find(kUncalculated) == kNowhere) continue;
      head.header_line = head.first_row_line = lines_.line_number();
      return true;
    }
    return false;
  }

  std::string_view cell_of(Role role) const {
    const std::size_t column = head.header.find(role).value_or(0);
    return column < cells_.texts.size() ? cells_.texts[column] : "";
  }

  bool starts_with_direction() const {
    const std::vector<Role> roles = head.header.direction_roles();
    return !roles.empty() && std::ranges::all_of(roles, [this](Role role) {
      if (is_named_setting(role)) return !cell_of(role).empty();
      return role == Role::kAxis ? named_axis(cell_of(role)).has_value()
                                 : is_number(cell_of(role)) || angle_with_unit(cell_of(role), DecimalMark::kDetect);
    });
  }

  bool has_known_number() const {
    for (std::size_t k = 0; k < std::min(cells_.texts.size(), head.header.columns.size()); ++k) {
      if (head.header.columns[k].role != Role::kUnknown && is_number(cells_.texts[k])) return true;
    }
    return false;
  }

  bool is_data(std::string_view line) {
    split_cells(line, head.header.delimiter, cells_);
    const bool has_digit = line.find_first_of("0123456789") != kNowhere;
    return starts_with_direction() || line.find(kUncalculated) != kNowhere ||
           (has_digit && (cells_.texts.size() != head.header.columns.size() || has_known_number()));
  }

  // Origin and LabVIEW put the units in a row of their own. "pi,pi" is a direction if numbers stand beside it.
  bool take_units(std::string_view line) {
    const std::vector<Role> roles = head.header.direction_roles();
    split_cells(line, head.header.delimiter, cells_);
    const auto is_unit = [this](Role role) { return radians_in(unit_name(cell_of(role))).has_value(); };
    if (roles.size() != 2 || !std::ranges::all_of(roles, is_unit)) return false;
    const std::ptrdiff_t numbers = std::ranges::count_if(cells_.texts, is_number);
    if (starts_with_direction() && (numbers > 2 || head.header.known_count() == 2)) return false;
    for (std::size_t k = 0; k < std::min(cells_.texts.size(), head.header.columns.size()); ++k) {
      Column& column = head.header.columns[k];
      const std::string unit = unit_name(cells_.texts[k]);
      if (std::ranges::count(roles, column.role) > 0 || unit == "%") column.unit = unit;
    }
    return true;
  }

  void rename(std::size_t column, const std::string& name) {
    head.header.columns[column] = parse_column(to_utf8(name));
  }

  // pandas writes the levels of its columns in rows above the names of its index.
  void take_labels_above() {
    std::vector<Column>& columns = head.header.columns;
    std::size_t first = columns.size();
    while (first > 0 && columns[first - 1].name.empty()) --first;
    std::vector<std::string> names(columns.size());
    for (const std::string& line : above_) {
      split_cells(line, head.header.delimiter, cells_);
      if (cells_.texts.size() != columns.size()) continue;
      for (std::size_t k = first; k < columns.size(); ++k) names[k] += text(cells_.texts[k], ' ');
    }
    if (head.header.known_count() > std::ssize(head.header.direction_roles())) return;
    for (std::size_t k = first; k < columns.size(); ++k) rename(k, names[k]);
  }

  // And below them, if the index was made into columns.
  bool take_labels_below(std::string_view line) {
    split_cells(line, head.header.delimiter, cells_);
    const std::vector<Column>& columns = head.header.columns;
    if (starts_with_direction() || cells_.texts.size() != columns.size() || head.header.find(Role::kM)) return false;
    bool taken = false;
    for (const Role role : {Role::kCount, Role::kProbability, Role::kPopulation}) {
      const std::vector<std::size_t> same = head.header.find_all(role);
      if (same.size() < 2 || !std::ranges::all_of(same, [this](std::size_t k) { return is_number(cells_.texts[k]); }))
        continue;
      for (const std::size_t k : same) rename(k, text(columns[k].name, ' ', cells_.texts[k]));
      taken = true;
    }
    return taken;
  }

  void fit_delimiter(std::string_view first_row);

  [[noreturn]] void fail() const {
    if (head.header_line > 0) lines_.fail_at(head.header_line, "there are no rows of data below this header");
    if (head.remarks.empty() || above_.empty()) lines_.file().fail("it is empty");
    if (seen_.empty()) lines_.file().fail("it is neither text nor of a format that is known; save it as CSV text");
    const UnknownTable table = unknown_table(seen_);
    lines_.fail_at(table.line, text(typed_choices() == 0 ? "no header names a direction (theta,phi or nx,ny,nz or "
                                                           "pulse_area,pulse_phase or axis), pulses or a setting"
                                                         : "no line has each column of --columns once, and a direction",
                                    ". ", columns_in_words(table.columns)));
  }

  LineReader& lines_;
  const std::vector<ColumnChoice>& choices_;
  bool of_matrix_;
  bool by_numbers_ = false;
  bool header_is_comment_ = false;
  std::string line_;
  std::vector<std::string> above_;
  std::vector<SeenLine> seen_;
  Cells cells_;
};

// numpy.savetxt takes any header, so the rows may have another delimiter than the names.
void Search::fit_delimiter(std::string_view first_row) {
  const std::size_t named = head.header.columns.size();
  split_cells(first_row, head.header.delimiter, cells_);
  if (cells_.texts.size() == 1 || (head.header.delimiter != ' ' && cells_.texts.size() != named)) {
    for (const char delimiter : kDelimiters) {
      Cells other;
      split_cells(first_row, delimiter, other);
      const bool absent = first_row.find(head.header.delimiter) == std::string_view::npos;
      if (used_cells(other) == named && (absent || delimiter == ';' || delimiter == '\t')) {
        head.header.delimiter = delimiter;
        return;
      }
    }
  } else if (head.header.delimiter == ' ' && cells_.texts.size() == named && cells_.texts[0].ends_with(',')) {
    head.header.delimiter = ',';
    return;
  }
  // R and pandas print an index without a name.
  if (used_cells(cells_) == named + 1 && (cells_.first_quoted || head.header.indented) &&
      (cells_.texts[0] == "0" || cells_.texts[0] == "1")) {
    head.index_cells = 1;
  }
}

}  // namespace

TableHead find_head(LineReader& lines, const std::vector<ColumnChoice>& choices, bool of_matrix) {
  return Search(lines, choices, of_matrix).head;
}

}  // namespace spintomo::client
