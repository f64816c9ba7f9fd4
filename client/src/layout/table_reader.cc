#include "layout/table_reader.h"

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

constexpr int kRowsToSample = 2'000;

}  // namespace

TableReader::TableReader(LineReader& lines, const ReadOptions& options, bool of_matrix)
    : lines_(lines),
      choices_(lines.source().columns_chosen ? std::vector<ColumnChoice>() : parse_choices(options.columns)),
      head_(find_head(lines, choices_, of_matrix)),
      mark_(lines.is_text() ? options.decimal : DecimalMark::kPoint) {
  for (const Role role : header().direction_roles()) direction_columns_.push_back(header().find(role).value_or(0));
  weight_column_ = header().find(Role::kWeight);
  if (direction_columns_.size() == 2)
    at_line(header_line(), [&] {
      units_.emplace(head_, std::array{direction_columns_[0], direction_columns_[1]}, options);
    });
  if (mark_ == DecimalMark::kDetect) find_decimal_mark();
  if (units_ && units_->has_remark()) sample_angles();
  rewind();
}

void TableReader::sample_angles() {
  rewind();
  while (next()) {
    for (std::size_t part = 0; part < 2; ++part) angle(part);
  }
  units_->follow_remark();
}

std::vector<std::string> TableReader::doubts() const {
  std::vector<std::string> all = lines_.source().doubts;
  if (units_) std::ranges::move(units_->doubts(), std::back_inserter(all));
  return all;
}

void TableReader::find_decimal_mark() {
  rewind();
  bool values_all_have_points = true;
  for (int row = 0; row < kRowsToSample && next(); ++row) {
    for (std::size_t column = 0; column < head_.header.columns.size(); ++column) {
      const Role role = head_.header.columns[column].role;
      if (role == Role::kUnknown || role == Role::kAxis || role == Role::kBits ||
          (role >= Role::kShots && role < Role::kRow))
        continue;
      mark_ = decimal_mark_in(cell(column), magnitude(column));
      if (mark_ != DecimalMark::kDetect) return;
      if (magnitude(column) == Magnitude::kAny && cell(column).find('.') == std::string_view::npos)
        values_all_have_points = false;
    }
  }
  if (head_.header.delimiter == ',' || (head_.header.delimiter != ';' && values_all_have_points))
    mark_ = DecimalMark::kPoint;
}

std::optional<TableReader::Setting> TableReader::setting(const std::string& key) const {
  const auto found = head_.settings.find(key);
  return found == head_.settings.end() ? std::nullopt : std::optional(found->second);
}

void TableReader::rewind() {
  lines_.rewind();
  for (std::string_view line; lines_.line_number() + 1 < head_.first_row_line && lines_.next(line);) {
  }
}

// Where files were joined. Other columns or another spin below that point would be misread.
bool TableReader::repeats_header(std::string_view line) const {
  if (std::ranges::find(head_.header_texts, line) != head_.header_texts.end()) return true;
  if (const auto found = parse_setting(line); found && (found->first == "spin" || found->first == kParticlesSetting)) {
    const std::optional<Setting> first = setting(found->first);
    if (first && first->value == found->second) return true;
    lines_.fail("the spin is set among the data; set it once, above the header");
  }
  const std::optional<Header> again =
      head_.header_texts.empty() ? std::nullopt : parse_header(line, choices_, header().of_matrix);
  if (!again || (comment_in(line) && again->columns.size() != head_.header.columns.size())) return false;
  const auto meaning = [](const Column& column) { return std::tuple(column.role, column.m, radians_in(column.unit)); };
  if (std::ranges::equal(again->columns, head_.header.columns, {}, meaning, meaning)) return true;
  if (comment_in(line) && std::ranges::count(again->columns, Role::kUnknown, &Column::role) >
                              std::ranges::count(head_.header.columns, Role::kUnknown, &Column::role)) {
    return false;
  }
  lines_.fail(text("this header differs from the one on line ", head_.header_line, "; give all rows the same columns"));
}

// LabVIEW begins each segment with a block of notes.
bool TableReader::skips_segment_head(std::string_view line) {
  constexpr int kLongestHead = 100;
  if (!head_.segmented || line[0] < 'A' || repeats_header(line)) return false;
  const std::int64_t start = lines_.line_number();
  while (!line.starts_with(kSegmentHeadEnd)) {
    if (lines_.line_number() > start + kLongestHead || !lines_.next(line))
      lines_.fail_at(start, "this is neither a row of data nor the head of a segment");
  }
  return true;
}

// False if the row took more than this line.
bool TableReader::split_row(std::string_view line) {
  split_cells(line, head_.header.delimiter, cells_);
  if (!cells_.open_quote) return true;
  const std::int64_t start = lines_.line_number();
  for (joined_ = line; cells_.open_quote; split_cells(joined_, head_.header.delimiter, cells_)) {
    if (joined_.size() > 20'000 || !lines_.next(line)) lines_.fail_at(start, "a quote opens here and never closes");
    joined_.append(" ").append(line);
  }
  return false;
}

bool TableReader::next() {
  for (std::string_view line; lines_.next(line);) {
    if (is_blank(line)) continue;
    const bool numeric = (line[0] >= '0' && line[0] <= '9') || line[0] == '-';
    if (!numeric && comment_in(line)) {
      repeats_header(line);
      continue;
    }
    const bool whole = split_row(line);
    const std::string_view first = cell(direction_columns_[0]);
    const bool worded = first.empty() || first[0] > '9' || first[0] < '+';
    const bool readable = !worded || (direction_columns_.size() == 1 && first == last_direction_cells_[0]) ||
                          cell_number(first, DecimalMark::kPoint, Magnitude::kSmall) || named_axis(first);
    if (whole && (head_.segmented && line.starts_with("Channels")
                      ? skips_segment_head(line)
                      : !readable && (skips_segment_head(line) || repeats_header(line))))
      continue;
    const std::size_t named = head_.header.columns.size() + head_.index_cells;
    if (cells_.texts.size() == named) return true;
    const std::size_t used = used_cells(cells_);
    if (used > named || (used < named && head_.header.delimiter == ' ')) {
      lines_.fail(text("the row has ", used, " cells but the header on line ", head_.header_line, " names ",
                       head_.header.columns.size(),
                       head_.header.delimiter == ','
                           ? "; with decimal commas, separate the cells by semicolons or quote them"
                       : head_.header.delimiter == ' '
                           ? "; quote cells that are empty or hold spaces, or separate the cells by commas"
                           : ""));
    }
    return true;
  }
  return false;
}

std::string_view TableReader::cell(std::size_t column) const {
  return column + head_.index_cells < cells_.texts.size() ? cells_.texts[column + head_.index_cells]
                                                          : std::string_view();
}

Magnitude TableReader::magnitude(std::size_t column) const {
  const Role role = head_.header.columns[column].role;
  const bool large = role == Role::kCount || role == Role::kPopulation || role == Role::kOutcome ||
                     role == Role::kWeight || role == Role::kLabel || role == Role::kUp || role == Role::kDown ||
                     role == Role::kShots;
  return large ? Magnitude::kAny : Magnitude::kSmall;
}

double TableReader::number(std::size_t column) const {
  const std::string_view words = cell(column);
  const Column& about = head_.header.columns[column];
  if (const double quick = short_number(words, mark_); !std::isnan(quick) && about.unit.empty()) return quick;
  const auto parse = [&](std::string_view part) {
    return at_line(lines_.line_number(), [&] { return cell_number(part, mark_, magnitude(column)); });
  };
  std::optional<double> value = parse(words);
  if (!value && words.find('#') != std::string_view::npos) value = parse(words.substr(0, words.find('#')));
  if (value) return about.unit == "%" && about.role != Role::kWeight && !words.ends_with('%') ? *value / 100 : *value;
  const bool date =
      about.role == Role::kM && words.size() > 4 && words.find_first_of("-./", 1) != std::string_view::npos;
  lines_.fail(words.empty()
                  ? text("the cell for ", in_quotes(about.name), " is empty or missing; every row needs a number there")
                  : text(in_quotes(about.name), " is ", in_quotes(to_utf8(words)), ", which is not a finite number",
                         date ? "; a spreadsheet may have taken a fraction for a date, so write 0.5 for 1/2" : ""));
}

double TableReader::number_or_missing(std::size_t column) const {
  const std::string_view words = cell(column);
  if (!words.empty() && words.back() <= '9') return number(column);
  const std::string lower = detail::lower_case(words);
  return lower.empty() || lower == "nan" || lower == "-nan" || lower == "na" ? NAN : number(column);
}

std::optional<double> TableReader::maybe_number(std::size_t column) const {
  try {
    return cell_number(cell(column), mark_, magnitude(column));
  } catch (const InvalidInput&) {
    return std::nullopt;
  }
}

std::optional<double> TableReader::weight() {
  if (!weight_column_ || is_empty(*weight_column_)) return std::nullopt;
  if (cell(*weight_column_) == last_weight_cell_) return last_weight_;
  const double value = number(*weight_column_);
  at_line(lines_.line_number(), [value] { check_weight(value); });
  last_weight_cell_ = cell(*weight_column_);
  return last_weight_ = value;
}

double TableReader::angle(std::size_t part) {
  const std::string_view words = cell(direction_columns_[part]);
  if (!words.empty() &&
      (words.back() < '.' || words.back() > '9' || words.find_first_of("pP\xCF") != std::string_view::npos)) {
    // A unit in the cell, as in "90°", outranks the column's; and a multiple of π is in radians.
    if (const std::optional<double> own = angle_with_unit(words, mark_)) return *own;
    if (detail::lower_case(plain_text(words)).find("pi") != std::string::npos) return number(direction_columns_[part]);
  }
  const double value = number(direction_columns_[part]);
  units_->see(part, value);
  return units_->radians(part, value);
}

Direction TableReader::direction() {
  bool same = last_direction_.has_value();
  for (std::size_t part = 0; same && part < direction_columns_.size(); ++part)
    same = cell(direction_columns_[part]) == last_direction_cells_[part];
  if (same) return *last_direction_;
  Direction axis;
  if (direction_columns_.size() == 1) {
    const std::optional<Direction> named = named_axis(cell(direction_columns_[0]));
    if (!named)
      lines_.fail(text("the axis is ", in_quotes(to_utf8(cell(direction_columns_[0]))),
                       "; give X, Y, Z, -X and so on, the same for every particle, or give angles"));
    axis = *named;
  } else if (direction_columns_.size() == 3) {
    const std::array vector = {number(direction_columns_[0]), number(direction_columns_[1]),
                               number(direction_columns_[2])};
    axis = at_line(lines_.line_number(), [&] { return Direction::of_vector(vector[0], vector[1], vector[2]); });
  } else {
    axis = {angle(0), angle(1)};
    if (head_.header.columns[direction_columns_[0]].role == Role::kPulseArea) axis.phi += pi / 2;
    if (!units_->in_radians(0) && std::abs(axis.theta) > 2 * pi) lines_.fail("theta is more than a whole turn");
    if (std::abs(axis.theta) > 2 * pi + 0.005)
      lines_.fail(text("theta is ", detail::exact(axis.theta),
                       ", too large for radians; if the angles are in degrees, pass --degrees"));
    at_line(lines_.line_number(), [axis] { check_direction(axis); });
  }
  for (std::size_t part = 0; part < direction_columns_.size(); ++part)
    last_direction_cells_[part] = cell(direction_columns_[part]);
  last_direction_ = axis;
  return axis;
}

}  // namespace spintomo::client
