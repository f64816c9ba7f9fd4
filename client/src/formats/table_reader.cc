#include "formats/table_reader.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "spintomo/estimate/measurements.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;
using std::numbers::pi;

constexpr int kLongestPreamble = 10'000;
constexpr int kRowsToSample = 2'000;

// Without the empty cells and the comment that may end a row.
std::size_t used_cells(const Cells& cells) {
  const auto comment =
      std::ranges::find_if(cells.texts, [](std::string_view cell) { return cell == "#" || cell.starts_with("# "); });
  std::size_t count = comment - cells.texts.begin();
  while (count > 0 && cells.texts[count - 1].empty()) --count;
  return count;
}

// Dividing by 180 first keeps 90° and 180° exactly π/2 and π.
double to_radians(double angle, double radians_in_unit) {
  return radians_in_unit == pi / 180 ? angle / 180 * pi : angle * radians_in_unit;
}

}  // namespace

TableReader::TableReader(const std::string& path, const ReadOptions& options) : lines_(path), mark_(options.decimal) {
  find_header();
  check_columns();
  for (const Role role : header_.direction_roles()) direction_columns_.push_back(header_.find(role).value_or(0));
  weight_column_ = header_.find(Role::kWeight);
  if (direction_columns_.size() == 2) find_angle_units(options.degrees);
  if (mark_ == DecimalMark::kDetect) find_decimal_mark();
  rewind();
}

// The header is the last line before the data that names a direction; a title above it may name one too.
void TableReader::find_header() {
  std::string first_text;
  std::int64_t first_line = 0;
  bool header_is_comment = false;
  int known = 0;
  for (std::string_view line; lines_.next(line) && lines_.line_number() < kLongestPreamble;) {
    if (is_blank(line)) continue;
    const bool comment = comment_in(line).has_value();
    if (first_line == 0 && !comment) {
      first_text = line;
      first_line = lines_.line_number();
    }
    const bool has_letters =
        std::ranges::any_of(line, [](unsigned char c) { return c > '9' && c != 'e' && c != 'E' && c != ';'; });
    // Trying every code page on each line of a binary file would take minutes.
    const bool binary =
        std::ranges::count_if(line, [](unsigned char c) { return c < ' ' && c != '\t'; }) > 2 && !is_utf8(line);
    if (std::optional<Header> found = has_letters && !binary ? parse_header(line) : std::nullopt) {
      const int found_known = static_cast<int>(
          std::ranges::count_if(found->columns, [](const Column& c) { return c.role != Role::kUnknown; }));
      // A remark below the header, such as "# theta phi in radians", does not replace it.
      if (comment && header_line_ > 0 && (!header_is_comment || found_known < known) && found_known <= known) continue;
      header_ = std::move(*found);
      header_line_ = lines_.line_number();
      header_text_ = line;
      header_is_comment = comment;
      known = found_known;
    } else if (header_line_ > 0 && take_units(comment_in(line).value_or(line))) {
      units_text_ = line;
    } else if (const auto setting = parse_setting(line);
               setting && (comment || header_line_ == 0 || setting->first == "spin")) {
      settings_[setting->first == "j" || setting->first == "spin j" ? "spin" : setting->first] = {setting->second,
                                                                                                  lines_.line_number()};
    } else if (header_line_ > 0 && !comment && std::ranges::any_of(line, [](char c) { return c >= '0' && c <= '9'; })) {
      first_row_line_ = lines_.line_number();
      fit_delimiter(line);
      return;
    }
  }
  if (header_line_ > 0) lines_.fail_at(header_line_, "there are no rows of data below this header");
  if (first_line == 0) lines_.file().fail("it is empty");
  lines_.fail_at(first_line, text("found ", in_quotes(to_utf8(first_text)),
                                  " but no header that names a direction; "
                                  "name the columns theta,phi or nx,ny,nz or pulse_area,pulse_phase"));
}

// Origin and LabVIEW put the units in a row of their own.
bool TableReader::take_units(std::string_view line) {
  const std::vector<Role> roles = header_.direction_roles();
  split_cells(line, header_.delimiter, cells_);
  const auto unit_of = [&](Role role) {
    const std::size_t column = header_.find(role).value_or(0);
    return column < cells_.texts.size() ? unit_name(cells_.texts[column]) : "";
  };
  const auto is_unit = [&](Role role) {
    return radians_in(unit_of(role)) && unit_of(role).find("pi") == std::string::npos;
  };
  if (roles.size() != 2 || !std::ranges::all_of(roles, is_unit)) return false;
  for (const Role role : roles) header_.columns[header_.find(role).value_or(0)].unit = unit_of(role);
  return true;
}

// numpy.savetxt takes any header, so the rows may have another delimiter than the names.
void TableReader::fit_delimiter(std::string_view first_row) {
  const std::size_t named = header_.columns.size();
  split_cells(first_row, header_.delimiter, cells_);
  if (cells_.texts.size() == 1 || (header_.delimiter != ' ' && cells_.texts.size() != named)) {
    for (const char delimiter : kDelimiters) {
      Cells other;
      split_cells(first_row, delimiter, other);
      const bool absent = first_row.find(header_.delimiter) == std::string_view::npos;
      if (used_cells(other) == named && (absent || delimiter == ';' || delimiter == '\t')) {
        header_.delimiter = delimiter;
        return;
      }
    }
  } else if (header_.delimiter == ' ' && cells_.texts.size() == named && cells_.texts[0].ends_with(',')) {
    header_.delimiter = ',';
    return;
  }
  // R and pandas print an index without a name.
  if (used_cells(cells_) == named + 1 && (cells_.first_quoted || header_.indented) &&
      (cells_.texts[0] == "0" || cells_.texts[0] == "1")) {
    index_cells_ = 1;
  }
}

void TableReader::check_columns() const {
  std::map<std::pair<Role, double>, const Column*> seen;
  for (const Column& column : header_.columns) {
    if (column.role == Role::kUnknown) continue;
    const auto [earlier, fresh] = seen.emplace(std::pair(column.role, column.m), &column);
    // The same angle in two units says the same twice.
    const bool other_unit = radians_in(column.unit) && radians_in(earlier->second->unit) != radians_in(column.unit);
    if (!fresh && !other_unit) {
      lines_.fail_at(header_line_, text("the columns ", in_quotes(earlier->second->name), " and ",
                                        in_quotes(column.name), " mean the same; rename or remove one"));
    }
  }
}

void TableReader::find_angle_units(bool degrees) {
  for (const char* key : {"units", "unit", "angles", "angle unit", "angle units"}) {
    const std::optional<Setting> note = setting(key);
    if (!note || !radians_in(unit_name(note->value))) continue;
    for (const std::size_t column : direction_columns_) {
      if (header_.columns[column].unit.empty()) header_.columns[column].unit = unit_name(note->value);
    }
  }
  for (std::size_t part = 0; part < 2; ++part) {
    const Column& column = header_.columns[direction_columns_[part]];
    const Column& other = header_.columns[direction_columns_[1 - part]];
    const std::optional<double> stated = radians_in(column.unit);
    std::string fault;
    if (!column.unit.empty() && !stated) {
      fault = text("the unit of ", in_quotes(column.name), " is unknown; write (rad), (deg) or (pi)");
    } else if (degrees && stated && *stated != pi / 180) {
      fault = text("--degrees contradicts the unit of ", in_quotes(column.name), "; drop one of them");
    } else if (!degrees && !stated && radians_in(other.unit).value_or(1) != 1) {
      fault = text(in_quotes(other.name), " has a unit but ", in_quotes(column.name),
                   " has none; give both a unit, or pass --degrees");
    }
    if (!fault.empty()) lines_.fail_at(header_line_, fault);
    radians_in_unit_[part] = stated.value_or(degrees ? pi / 180 : 1);
  }
}

void TableReader::find_decimal_mark() {
  rewind();
  bool values_all_have_points = true;
  for (int row = 0; row < kRowsToSample && next(); ++row) {
    for (std::size_t column = 0; column < header_.columns.size(); ++column) {
      if (header_.columns[column].role == Role::kUnknown) continue;
      mark_ = decimal_mark_in(cell(column), magnitude(column));
      if (mark_ != DecimalMark::kDetect) return;
      if (magnitude(column) == Magnitude::kAny && cell(column).find('.') == std::string_view::npos)
        values_all_have_points = false;
    }
  }
  if (header_.delimiter == ',' || (header_.delimiter != ';' && values_all_have_points)) mark_ = DecimalMark::kPoint;
}

std::optional<TableReader::Setting> TableReader::setting(const std::string& key) const {
  const auto found = settings_.find(key);
  return found == settings_.end() ? std::nullopt : std::optional(found->second);
}

void TableReader::rewind() {
  lines_.rewind();
  for (std::string_view line; lines_.line_number() + 1 < first_row_line_ && lines_.next(line);) {
  }
}

// Where files were joined. Other columns or another spin below that point would be misread.
bool TableReader::repeats_header(std::string_view line) const {
  if (line == header_text_ || line == units_text_) return true;
  if (const auto found = parse_setting(line); found && found->first == "spin") {
    const std::optional<Setting> first = setting("spin");
    if (first && first->value == found->second) return true;
    lines_.fail("the spin is set among the data; set it once, above the header");
  }
  const std::optional<Header> again = parse_header(line);
  if (!again || (comment_in(line) && again->columns.size() != header_.columns.size())) return false;
  const auto meaning = [](const Column& column) { return std::tuple(column.role, column.m, radians_in(column.unit)); };
  if (std::ranges::equal(again->columns, header_.columns, {}, meaning, meaning)) return true;
  if (comment_in(line) && std::ranges::count(again->columns, Role::kUnknown, &Column::role) >
                              std::ranges::count(header_.columns, Role::kUnknown, &Column::role)) {
    return false;
  }
  lines_.fail(text("this header differs from the one on line ", header_line_, "; give all rows the same columns"));
}

void TableReader::split_row(std::string_view line) {
  split_cells(line, header_.delimiter, cells_);
  if (!cells_.open_quote) return;
  const std::int64_t start = lines_.line_number();
  for (joined_ = line; cells_.open_quote; split_cells(joined_, header_.delimiter, cells_)) {
    if (joined_.size() > 20'000 || !lines_.next(line)) lines_.fail_at(start, "a quote opens here and never closes");
    joined_.append(" ").append(line);
  }
}

bool TableReader::next() {
  for (std::string_view line; lines_.next(line);) {
    if (is_blank(line)) continue;
    const bool numeric = (line[0] >= '0' && line[0] <= '9') || line[0] == '-';
    if (!numeric && comment_in(line)) {
      repeats_header(line);
      continue;
    }
    split_row(line);
    const std::string_view first = cell(direction_columns_[0]);
    const bool worded = first.empty() || first[0] > '9' || first[0] < '+';
    if (worded && !cell_number(first, DecimalMark::kPoint, Magnitude::kSmall) && joined_.empty() &&
        repeats_header(line))
      continue;
    joined_.clear();
    const std::size_t named = header_.columns.size() + index_cells_;
    if (cells_.texts.size() == named) return true;
    const std::size_t used = used_cells(cells_);
    if (used > named || (used < named && header_.delimiter == ' ')) {
      lines_.fail(text(
          "the row has ", used, " cells but the header on line ", header_line_, " names ", header_.columns.size(),
          header_.delimiter == ','   ? "; with decimal commas, separate the cells by semicolons or quote them"
          : header_.delimiter == ' ' ? "; quote cells that are empty or hold spaces, or separate the cells by commas"
                                     : ""));
    }
    return true;
  }
  return false;
}

std::string_view TableReader::cell(std::size_t column) const {
  return column + index_cells_ < cells_.texts.size() ? cells_.texts[column + index_cells_] : std::string_view();
}

Magnitude TableReader::magnitude(std::size_t column) const {
  const Role role = header_.columns[column].role;
  const bool large =
      role == Role::kCount || role == Role::kPopulation || role == Role::kOutcome || role == Role::kWeight;
  return large ? Magnitude::kAny : Magnitude::kSmall;
}

double TableReader::number(std::size_t column) const {
  const std::string_view words = cell(column);
  const Column& about = header_.columns[column];
  if (const double quick = short_number(words, mark_); !std::isnan(quick) && about.unit.empty()) return quick;
  const auto parse = [&](std::string_view part) {
    return at_line(lines_.line_number(), [&] { return cell_number(part, mark_, magnitude(column)); });
  };
  std::optional<double> value = parse(words);
  if (!value && words.find('#') != std::string_view::npos) value = parse(words.substr(0, words.find('#')));
  if (value)
    return about.role == Role::kProbability && about.unit == "%" && !words.ends_with('%') ? *value / 100 : *value;
  const bool date =
      about.role == Role::kM && words.size() > 4 && words.find_first_of("-./", 1) != std::string_view::npos;
  lines_.fail(words.empty()
                  ? text("the cell for ", in_quotes(about.name), " is empty or missing; every row needs a number there")
                  : text(in_quotes(about.name), " is ", in_quotes(to_utf8(words)), ", which is not a finite number",
                         date ? "; a spreadsheet may have taken a fraction for a date, so write 0.5 for 1/2" : ""));
}

std::optional<double> TableReader::weight() {
  if (!weight_column_ || is_empty(*weight_column_)) return std::nullopt;
  if (cell(*weight_column_) == last_weight_cell_) return last_weight_;
  const double value = number(*weight_column_);
  at_line(lines_.line_number(), [value] { check_weight(value); });
  last_weight_cell_ = cell(*weight_column_);
  return last_weight_ = value;
}

double TableReader::angle(std::size_t part) const {
  const std::string_view words = cell(direction_columns_[part]);
  if (!words.empty() &&
      (words.back() < '.' || words.back() > '9' || words.find_first_of("pP\xCF") != std::string_view::npos)) {
    const std::string plain = detail::lower_case(plain_text(words));
    // A unit in the cell, as in "90°", outranks the column's; and a multiple of π is in radians.
    for (const std::string_view unit : {"°", "degrees", "deg", "rad"}) {
      if (!plain.ends_with(unit)) continue;
      const auto value = cell_number(plain.substr(0, plain.size() - unit.size()), mark_, Magnitude::kSmall);
      if (value) return to_radians(*value, radians_in(unit).value_or(1));
    }
    if (plain.find("pi") != std::string::npos) return number(direction_columns_[part]);
  }
  return to_radians(number(direction_columns_[part]), radians_in_unit_[part]);
}

Direction TableReader::direction() {
  bool same = last_direction_.has_value();
  for (std::size_t part = 0; same && part < direction_columns_.size(); ++part)
    same = cell(direction_columns_[part]) == last_direction_cells_[part];
  if (same) return *last_direction_;
  Direction axis;
  if (direction_columns_.size() == 3) {
    const std::array vector = {number(direction_columns_[0]), number(direction_columns_[1]),
                               number(direction_columns_[2])};
    axis = at_line(lines_.line_number(), [&] { return Direction::of_vector(vector[0], vector[1], vector[2]); });
  } else {
    axis = {angle(0), angle(1)};
    if (header_.columns[direction_columns_[0]].role == Role::kPulseArea) axis.phi += pi / 2;
    if (radians_in_unit_[0] != 1 && std::abs(axis.theta) > 2 * pi) lines_.fail("theta is more than a whole turn");
    at_line(lines_.line_number(), [axis] { check_direction(axis); });
  }
  for (std::size_t part = 0; part < direction_columns_.size(); ++part)
    last_direction_cells_[part] = cell(direction_columns_[part]);
  last_direction_ = axis;
  return axis;
}

}  // namespace spintomo::client
