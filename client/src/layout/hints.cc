#include "layout/hints.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "support/text.h"
#include "text/axis_names.h"
#include "text/cells.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

std::string_view last_part(const ColumnSample& column) {
  const std::string_view name = column.name;
  return column.number > 0 ? name : name.substr(name.rfind('/') + 1);
}

// Whether one of the name's words is among these. "RotTheta_2" has the words "rot" and "theta".
bool has_word(std::string_view name, std::string_view words) {
  std::string spaced;
  bool after_lower_case = false;
  for (const unsigned char letter : name) {
    if (after_lower_case && std::isupper(letter) != 0) spaced += ' ';
    spaced += letter >= 0x80 || std::isalpha(letter) != 0 ? static_cast<char>(std::tolower(letter)) : ' ';
    after_lower_case = std::islower(letter) != 0;
  }
  const std::vector<std::string_view> own = detail::split(spaced, ' ');
  return std::ranges::find_first_of(own, detail::split(words, ' ')) != own.end();
}

// Empty unless all cells are numbers.
std::vector<double> numbers_in(const ColumnSample& column) {
  std::vector<double> numbers;
  for (const std::string& cell : column.cells) {
    const std::optional<double> number = cell_number(cell, DecimalMark::kDetect, Magnitude::kSmall);
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

bool holds_axis_names(const ColumnSample& column) {
  const auto is_axis = [](const std::string& cell) { return named_axis(cell).has_value(); };
  const bool varies = std::ranges::adjacent_find(column.cells, std::not_equal_to()) != column.cells.end();
  return varies && std::ranges::all_of(column.cells, is_axis);
}

bool holds_bit_strings(const ColumnSample& column) {
  const auto is_bits = [&column](const std::string& cell) {
    return cell.size() > 1 && cell.size() == column.cells[0].size() && cell.find_first_not_of("01") == kNowhere;
  };
  const auto leads_with_zero = [](const std::string& cell) { return cell.starts_with('0'); };
  return std::ranges::all_of(column.cells, is_bits) && std::ranges::any_of(column.cells, leads_with_zero);
}

// Every m from −j to j, and nothing else.
bool holds_every_m(const ColumnSample& column) {
  std::vector<double> numbers = numbers_in(column);
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  const auto is_gap = [](double lower, double upper) { return upper - lower != 1; };
  return numbers.size() > 1 && numbers.front() == -numbers.back() &&
         std::ranges::adjacent_find(numbers, is_gap) == numbers.end();
}

Role kind_of_values(const ColumnSample& column) {
  const std::vector<double> numbers = numbers_in(column);
  if (std::ranges::all_of(numbers, [](double value) { return value >= 0 && value == std::floor(value); }))
    return Role::kCount;
  const bool shares = std::ranges::all_of(numbers, [](double value) { return value >= 0 && value <= 1; });
  return shares ? Role::kProbability : Role::kPopulation;
}

class Suggestion {
 public:
  explicit Suggestion(std::span<const ColumnSample> columns) : columns_(columns), taken_(columns.size()) {
    for (const ColumnSample& column : columns) {
      Column& parsed = header_.columns.emplace_back(parse_column(last_part(column)));
      if (parsed.role == Role::kSetting && holds_axis_names(column)) parsed.role = Role::kUnknown;
    }
    header_.drop_spare_roles();
    add_direction();
    const auto holds_readings = [](Role role) {
      return role == Role::kOutcome || role == Role::kLabel || role == Role::kUp || role == Role::kMean ||
             is_signal(role);
    };
    if (std::ranges::none_of(header_.columns, holds_readings, &Column::role)) add_outcomes();
  }

  std::string flag() const { return "--columns " + (entries_.empty() ? "NAME=COLUMN,..." : entries_); }

 private:
  using Evidence = std::function<bool(const ColumnSample&)>;

  static Evidence named(std::string_view words) {
    return [words](const ColumnSample& column) { return has_word(last_part(column), words); };
  }

  // The one column without a meaning that has this evidence.
  std::optional<std::size_t> only(const Evidence& evidence) const {
    std::optional<std::size_t> found;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      if (taken_[k] || header_.columns[k].role != Role::kUnknown || !evidence(columns_[k])) continue;
      if (found) return std::nullopt;
      found = k;
    }
    return found;
  }

  // A name that a shell would take apart goes by its number.
  std::string reference_to(std::size_t k) const {
    const ColumnSample& column = columns_[k];
    const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '/'; };
    if (std::ranges::all_of(column.name, is_plain) && column.name.find_first_not_of("0123456789") != kNowhere)
      return column.name;
    return column.number > 0 ? text(column.number) : "COLUMN";
  }

  void add(Role role, std::optional<std::size_t> column) {
    if (column) taken_[*column] = true;
    entries_ += text(entries_.empty() ? "" : ",", name_of(role), '=', column ? reference_to(*column) : "COLUMN");
  }

  // False if no column has the role. An array in a group is named all the same, as the others may lie elsewhere.
  bool keep(Role role) {
    const std::vector<std::size_t> found = header_.find_all(role);
    if (!found.empty() && last_part(columns_[found[0]]) != columns_[found[0]].name)
      add(role, found.size() == 1 ? std::optional(found[0]) : std::nullopt);
    return !found.empty();
  }

  void keep_or_add(Role role, const Evidence& evidence) {
    if (!keep(role)) add(role, only(evidence));
  }

  void add_direction() {
    if (const std::vector<Role> roles = header_.direction_roles(); !roles.empty()) {
      for (const Role role : roles) keep(role);
    } else if (const std::optional<std::size_t> axis = only(holds_axis_names)) {
      add(Role::kAxis, axis);
    } else if (header_.find(Role::kPulseArea) || header_.find(Role::kPulsePhase) || only(named("area"))) {
      keep_or_add(Role::kPulseArea, named("area"));
      keep_or_add(Role::kPulsePhase, named("phase"));
    } else {
      keep_or_add(Role::kTheta, named("theta thetas θ polar tilt zenith colatitude"));
      keep_or_add(Role::kPhi, named("phi phis φ azimuth azimuthal azim az longitude"));
    }
  }

  void add_outcomes() {
    const auto like_values = [](const ColumnSample& column) {
      return is_name_of_values(last_part(column)) && !numbers_in(column).empty() && !holds_every_m(column);
    };
    std::optional<std::size_t> values = only(like_values);
    const bool wide = std::ranges::any_of(columns_, &ColumnSample::is_wide);
    if (!keep(Role::kM) && !keep(Role::kLevel) && !keep(Role::kBits) && !keep(Role::kName)) {
      const std::optional<std::size_t> bits = only(holds_bit_strings);
      std::optional<std::size_t> m = only(holds_every_m);
      if (!m && !bits) m = only(named("outcome outcomes projection"));
      if (m || bits || !wide) add(m || !bits ? Role::kM : Role::kBits, m ? m : bits);
    }
    if (keep(Role::kCount) || keep(Role::kProbability) || keep(Role::kPopulation)) return;
    if (values && taken_[*values]) values.reset();
    // Without a column to spare, the rows are single shots.
    const bool spare = std::ranges::count(entries_, '=') + header_.known_count() < std::ssize(columns_);
    if (values || spare || wide) add(values ? kind_of_values(columns_[*values]) : Role::kCount, values);
  }

  std::span<const ColumnSample> columns_;
  Header header_;
  std::vector<bool> taken_;
  std::string entries_;
};

}  // namespace

bool is_name_of_values(std::string_view name) {
  const std::string lower = detail::lower_case(name);
  const std::string word = lower.substr(0, lower.find_first_of(" _([/"));
  return std::ranges::count(
             detail::split("n p value values hits events freq frequency occurrences number num sum total fraction "
                           "share pop cts cnt tally size histogram hist",
                           ' '),
             word) > 0;
}

std::vector<ColumnSample> samples_of(const std::vector<std::string>& names, std::span<const std::string> rows,
                                     char delimiter) {
  std::vector<ColumnSample> columns;
  columns.reserve(names.size());
  for (const std::string& name : names) columns.push_back({name, {}, columns.size() + 1});
  Cells cells;
  for (const std::string& row : rows) {
    split_cells(row, delimiter, cells);
    if (cells.texts.size() != names.size()) continue;
    for (std::size_t k = 0; k < names.size(); ++k) columns[k].cells.push_back(to_utf8(cells.texts[k]));
  }
  return columns;
}

std::string suggested_columns(std::span<const ColumnSample> columns) { return Suggestion(columns).flag(); }

std::string columns_in_words(std::span<const ColumnSample> columns) {
  constexpr std::size_t kMost = 20;
  std::string words;
  for (const ColumnSample& column : columns.first(std::min(columns.size(), kMost)))
    words += (words.empty() ? "The columns are " : ", ") + in_quotes(column.name);
  if (columns.size() > kMost) words += " and more";
  if (std::ranges::all_of(columns, &std::string::empty, &ColumnSample::name))
    words = text("Its ", columns.size(), " columns have no names, and count from 1");
  return text(words, "; name them, as in ", suggested_columns(columns));
}

}  // namespace spintomo::client
