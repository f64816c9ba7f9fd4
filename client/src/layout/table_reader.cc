#include "layout/table_reader.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "layout/sheet_choice.h"
#include "spintomo/estimate/measurements.h"
#include "support/text.h"
#include "text/label_cells.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;
using std::numbers::pi;

// The θ of what stands for a named setting.
constexpr double kBeyondAngles = 1e3;
constexpr int kRowsToSample = 2'000;
constexpr std::size_t kCellsToSample = 20'000;

bool has_header(std::string_view rows, const std::vector<ColumnChoice>& choices) {
  constexpr std::size_t kMostLines = 200;
  std::vector<std::string_view> lines = detail::split(rows.substr(0, 100'000), '\n');
  lines.resize(std::min(lines.size(), kMostLines));
  return std::ranges::any_of(lines, [&](std::string_view line) { return parse_header(line, choices).has_value(); });
}

std::unique_ptr<LabelledTable> table_in(Source& source, const ReadOptions& options) {
  if (source.has_arrays()) return table_of_arrays(source, options);
  const std::vector<ColumnChoice> choices = choices_of(options);
  const auto suits = [&choices](std::string_view rows) { return has_header(rows, choices); };
  return table_of_lines(lines_of(source, suits), choices, false);
}

std::vector<std::string_view> registers_in(std::string_view bits) {
  std::vector<std::string_view> registers = detail::split(bits, ' ');
  std::erase(registers, "");
  return registers;
}

}  // namespace

TableReader::TableReader(Source& source, const ReadOptions& options)
    : TableReader(table_in(source, options), options) {}

TableReader::TableReader(std::unique_ptr<LabelledTable> table, const ReadOptions& options)
    : table_(std::move(table)), header_(table_->head.header), mark_(options.decimal) {
  choose_registers(parse_choices(options.columns));
  check_columns();
  for (const Role role : header().direction_roles()) direction_columns_.push_back(header().find(role).value_or(0));
  weight_column_ = header().find(Role::kWeight);
  if (mark_ == DecimalMark::kDetect) {
    find_decimal_mark();
    doubt_grouped_counts();
  }
  if (direction_columns_.size() == 2) {
    const std::array columns = {direction_columns_[0], direction_columns_[1]};
    angles_ = angle_pair(columns, {header_.columns[columns[0]], header_.columns[columns[1]]}, options);
  }
  rewind();
}

void TableReader::fail_at(std::int64_t line, std::string_view cause) const {
  table_->fail_at(line, cause);
  std::abort();  // No compiler trusts a virtual function not to return.
}

// "1 001" is also the columns register_1 and register_2.
void TableReader::choose_registers(const std::vector<ColumnChoice>& choices) {
  std::vector<ColumnChoice> open;
  std::ranges::copy_if(choices, std::back_inserter(open), [this](const ColumnChoice& choice) {
    return names_register(choice) && std::ranges::count(header_.columns, choice.name, &Column::name) == 0;
  });
  if (open.empty()) return;
  const std::optional<std::size_t> column = header_.find(Role::kBits);
  if (!column) fail_at(header_line(), "--columns names a register, but no column is named bitstring");
  rewind();
  registers_column_ = *column;
  const std::size_t count = next() ? registers_in(cell(*column)).size() : 0;
  for (std::size_t k = 1; k <= count; ++k) header_.columns.push_back({Role::kUnknown, text("register_", k), ""});
  for (const ColumnChoice& choice : open) {
    if (std::ranges::count(header_.columns, choice.name, &Column::name) == 0)
      fail(text("--columns names ", in_quotes(choice.name), ", but the bit string has ",
                detail::counted(static_cast<std::int64_t>(count), "register", "registers")));
  }
  if (open.size() > 1 || !apply_choices(open, header_)) fail_at(header_line(), "--columns may name one register");
  // The column that they came from is neither used as it is, nor ignored.
  header_.columns[*column] = {Role::kUnknown, "", ""};
  register_count_ = count;
}

void TableReader::split_registers() {
  const std::vector<std::string_view> registers = registers_in(cell(registers_column_));
  if (registers.size() != register_count_) {
    fail(text("the bit string ", in_quotes(to_utf8(cell(registers_column_))), " does not have the ", register_count_,
              " registers of the first row"));
  }
  std::vector<std::string_view>& texts = table_->cells.texts;
  texts.resize(header_.columns.size() - register_count_);
  texts.insert(texts.end(), registers.begin(), registers.end());
}

void TableReader::check_columns() const {
  std::map<std::pair<Role, double>, const Column*> seen;
  for (const Column& column : header_.columns) {
    const bool must_be_alone = column.role < Role::kLabel ||
                               (column.role >= Role::kSignal && column.role <= Role::kVariance) ||
                               (column.role >= Role::kName && column.role <= Role::kSetting);
    if (column.role == Role::kUnknown || !must_be_alone || column.family == kRangeFamily) continue;
    const auto [earlier, fresh] = seen.emplace(std::pair(column.role, column.m), &column);
    // The same angle in two units says the same twice, and so do an outcome's count and its probability.
    const bool other_unit = radians_in(column.unit) && radians_in(earlier->second->unit) != radians_in(column.unit);
    if (!fresh && !other_unit && earlier->second->family == column.family) {
      fail_at(header_line(), text("the columns ", in_quotes(earlier->second->name), " and ", in_quotes(column.name),
                                  " mean the same; rename or remove one"));
    }
  }
}

TableReader::AnglePair TableReader::angle_pair(std::array<std::size_t, 2> columns, std::array<Column, 2> about,
                                               const ReadOptions& options) {
  AnglePair pair{columns, at_line(header_line(), [&] { return AngleUnits(table_->head, std::move(about), options); })};
  if (!pair.units.has_remark()) return pair;
  for (rewind(); next();) {
    for (std::size_t part = 0; part < 2; ++part) angle(pair, part);
  }
  pair.units.follow_remark();
  rewind();
  return pair;
}

std::vector<std::string> TableReader::doubts() const {
  std::vector<std::string> all = table_->doubts;
  all.insert(all.end(), doubts_.begin(), doubts_.end());
  if (angles_) std::ranges::move(angles_->units.doubts(), std::back_inserter(all));
  return all;
}

bool TableReader::is_typed_number(std::size_t column) const {
  return column < table_->cells.types.size() && table_->cells.types[column] == kNumberCell;
}

DecimalMark TableReader::mark_of(std::size_t column) const {
  return is_typed_number(column) ? DecimalMark::kPoint : mark_;
}

// A cell that is stored as a number says nothing of how the texts beside it were typed.
void TableReader::find_decimal_mark() {
  rewind();
  bool values_all_have_points = true;
  std::size_t typed_cells = 0;
  for (int row = 0; row < kRowsToSample && typed_cells < kCellsToSample && next(); ++row) {
    typed_cells += table_->cells.types.size();
    for (std::size_t column = 0; column < header_.columns.size(); ++column) {
      const Role role = header_.columns[column].role;
      if (role == Role::kUnknown || role == Role::kAxis || role == Role::kBits ||
          (role >= Role::kShots && role < Role::kRow))
        continue;
      if (!is_typed_number(column)) mark_ = decimal_mark_in(cell(column), magnitude(column));
      if (mark_ != DecimalMark::kDetect) return;
      if (magnitude(column) == Magnitude::kAny && (is_typed_number(column) || cell(column).find('.') == kNowhere))
        values_all_have_points = false;
    }
  }
  if (header_.delimiter == ',' || (header_.delimiter != ';' && values_all_have_points)) mark_ = DecimalMark::kPoint;
}

// Among whole counts, 1.480 is more likely 1480 than 1.48, whatever the angles use.
void TableReader::doubt_grouped_counts() {
  std::vector<std::size_t> columns;
  for (const Role role : {Role::kCount, Role::kOutcome, Role::kLabel, Role::kUp, Role::kDown})
    std::ranges::copy(header_.find_all(role), std::back_inserter(columns));
  if (mark_ == DecimalMark::kDetect || columns.empty()) return;
  const char decimal = mark_ == DecimalMark::kComma ? ',' : '.';
  std::string grouped;
  bool any_whole = false;
  rewind();
  for (std::size_t seen = 0; seen < kCellsToSample && next(); seen += header_.columns.size()) {
    for (const std::size_t column : columns) {
      const std::string_view words = cell(column);
      if (words.find_first_of(".,") == kNowhere) {
        any_whole = any_whole || short_number(words, mark_) > 0;
      } else if (is_typed_number(column) || decimal_mark_in(words, Magnitude::kAny) == mark_) {
        return;
      } else if (grouped.empty() && std::ranges::count(words, decimal) == 1) {
        grouped = words;
      }
    }
  }
  if (grouped.empty() || !any_whole) return;
  doubts_.push_back(text("Among whole counts, ", in_quotes(grouped), " was read as a fraction. If that is a thousands ",
                         "separator, give --decimal ", decimal == '.' ? "comma" : "point", "; if not, --decimal ",
                         decimal == '.' ? "point." : "comma."));
}

std::optional<TableReader::Setting> TableReader::setting(const std::string& key) const {
  const auto found = table_->head.settings.find(key);
  return found == table_->head.settings.end() ? std::nullopt : std::optional(found->second);
}

Magnitude TableReader::magnitude(std::size_t column) const {
  const Role role = header_.columns[column].role;
  const bool large = role == Role::kCount || role == Role::kPopulation || role == Role::kOutcome ||
                     role == Role::kWeight || role == Role::kLabel || role == Role::kUp || role == Role::kDown ||
                     role == Role::kShots || role == Role::kSignal || role == Role::kNamedValue ||
                     role == Role::kMean || role == Role::kVariance;
  return large ? Magnitude::kAny : Magnitude::kSmall;
}

double TableReader::number(std::size_t column) const {
  const std::string_view words = cell(column);
  const Column& about = header_.columns[column];
  if (const double quick = short_number(words, mark_of(column)); !std::isnan(quick) && about.unit.empty()) return quick;
  const auto parse = [&](std::string_view part) {
    return at_line(line(), [&] { return cell_number(part, mark_of(column), magnitude(column)); });
  };
  std::optional<double> value = parse(words);
  if (!value && words.find('#') != std::string_view::npos) value = parse(words.substr(0, words.find('#')));
  if (value) return about.unit == "%" && about.role != Role::kWeight && !words.ends_with('%') ? *value / 100 : *value;
  refuse_cell(column);
}

void TableReader::refuse_cell(std::size_t column) const {
  const std::string_view words = cell(column);
  const Column& about = header_.columns[column];
  if (words.empty())
    fail(text("the cell for ", in_quotes(about.name), " is empty or missing; every row needs a number there"));
  if (words == kUncalculated) fail(text("the cell for ", in_quotes(about.name), ' ', kUncalculatedAdvice));
  const bool date = about.role == Role::kM && words.size() > 4 && words.find_first_of("-./", 1) != kNowhere;
  fail(text(in_quotes(about.name), " is ", in_quotes(to_utf8(words)), ", which is not a finite number",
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
    return cell_number(cell(column), mark_of(column), magnitude(column));
  } catch (const InvalidInput&) {
    return std::nullopt;
  }
}

std::optional<double> TableReader::weight() {
  if (!weight_column_ || is_empty(*weight_column_)) return std::nullopt;
  if (cell(*weight_column_) == last_weight_cell_) return last_weight_;
  const double value = number(*weight_column_);
  at_line(line(), [value] { check_weight(value); });
  last_weight_cell_ = cell(*weight_column_);
  return last_weight_ = value;
}

double TableReader::angle(AnglePair& pair, std::size_t part) const {
  const std::string_view words = cell(pair.columns[part]);
  if (!words.empty() &&
      (words.back() < '.' || words.back() > '9' || words.find_first_of("pP\xCF") != std::string_view::npos)) {
    // A unit in the cell, as in "90°", outranks the column's; and a multiple of π is in radians.
    if (const std::optional<double> own = angle_with_unit(words, mark_)) return *own;
    if (detail::lower_case(plain_text(words)).find("pi") != std::string::npos) return number(pair.columns[part]);
  }
  const double value = number(pair.columns[part]);
  pair.units.see(part, value);
  return pair.units.radians(part, value);
}

Direction TableReader::angles(AnglePair& pair, std::string_view first) const {
  const Direction direction{angle(pair, 0), angle(pair, 1)};
  if (!pair.units.in_radians(0) && std::abs(direction.theta) > 2 * pi) fail(text(first, " is more than a whole turn"));
  if (std::abs(direction.theta) > 2 * pi + 0.005)
    fail(text(first, " is ", detail::exact(direction.theta),
              ", too large for radians; if the angles are in degrees, pass --degrees"));
  at_line(line(), [direction] { check_direction(direction); });
  return direction;
}

std::string TableReader::label(std::size_t column) const {
  const std::string_view words = cell(column);
  if (words == kUncalculated) refuse_cell(column);
  const bool may_have_decimal_comma = header_.delimiter != ',' && words.find(',') != kNowhere;
  const std::optional<double> value = may_have_decimal_comma ? maybe_number(column) : std::nullopt;
  return value ? detail::exact(*value) : label_in_cell(words);
}

Role TableReader::setting_role() const {
  const Role role = header_.columns[direction_columns_[0]].role;
  return is_named_setting(role) ? role : Role::kUnknown;
}

Direction TableReader::identity_of_setting() {
  const std::size_t column = direction_columns_[0];
  const bool of_pulses = setting_role() == Role::kPulses;
  if (cell(column) == kUncalculated) refuse_cell(column);
  if (is_empty(column))
    fail(text("the cell for ", in_quotes(header_.columns[column].name), " is empty",
              of_pulses ? "; give I for no pulses" : ""));
  const std::string label = label_in_cell(cell(column));
  const int number = settings_.number_of(of_pulses ? label : detail::canonical_label(label));
  return {kBeyondAngles, static_cast<double>(number)};
}

Direction TableReader::direction() {
  bool same = last_direction_.has_value();
  for (std::size_t part = 0; same && part < direction_columns_.size(); ++part)
    same = cell(direction_columns_[part]) == last_direction_cells_[part];
  if (same) return *last_direction_;
  Direction axis;
  if (setting_role() != Role::kUnknown) {
    axis = identity_of_setting();
  } else if (direction_columns_.size() == 1) {
    const std::optional<Direction> named = named_axis(cell(direction_columns_[0]));
    if (cell(direction_columns_[0]) == kUncalculated) refuse_cell(direction_columns_[0]);
    if (!named)
      fail(text("the axis is ", in_quotes(to_utf8(cell(direction_columns_[0]))),
                "; give X, Y, Z, -X and so on, the same for every particle, or give angles"));
    axis = *named;
  } else if (direction_columns_.size() == 3) {
    const std::array vector = {number(direction_columns_[0]), number(direction_columns_[1]),
                               number(direction_columns_[2])};
    axis = at_line(line(), [&] { return Direction::of_vector(vector[0], vector[1], vector[2]); });
  } else {
    axis = angles(angles_.value(), "theta");
    if (header_.columns[direction_columns_[0]].role == Role::kPulseArea) axis.phi += pi / 2;
  }
  for (std::size_t part = 0; part < direction_columns_.size(); ++part)
    last_direction_cells_[part] = cell(direction_columns_[part]);
  last_direction_ = axis;
  return axis;
}

}  // namespace spintomo::client
