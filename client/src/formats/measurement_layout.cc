#include "formats/measurement_layout.h"

#include <algorithm>
#include <cmath>

#include "spintomo/estimate/measurements.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

std::optional<Spin> stated_spin(const TableReader& table, const ReadOptions& options) {
  const std::optional<TableReader::Setting> setting = table.setting("spin");
  if (!setting) return options.spin;
  const Spin spin = table.at_line(setting->line, [&] {
    const std::string words = setting->value.substr(0, setting->value.find_first_of("(#;"));
    const std::optional<double> value = cell_number(words, DecimalMark::kDetect, Magnitude::kSmall);
    return Spin::parse(value ? detail::exact(*value) : words);
  });
  if (options.spin && *options.spin != spin) {
    table.lines().fail_at(
        setting->line, text("the file says spin ", spin.name(), " but --spin or the run says ", options.spin->name()));
  }
  return spin;
}

v1::ValueKind stated_kind(const TableReader& table, const ReadOptions& options) {
  const std::optional<TableReader::Setting> setting = table.setting("values");
  if (options.kind != v1::VALUE_KIND_UNSPECIFIED || !setting) return options.kind;
  switch (parse_column(setting->value).role) {
    case Role::kCount:
      return v1::VALUE_KIND_COUNTS;
    case Role::kProbability:
      return v1::VALUE_KIND_PROBABILITIES;
    case Role::kPopulation:
      return v1::VALUE_KIND_POPULATIONS;
    default:
      return v1::VALUE_KIND_UNSPECIFIED;
  }
}

}  // namespace

Layout::Layout(const TableReader& table, const ReadOptions& options)
    : levels(options.levels), spin(stated_spin(table, options)), kind(stated_kind(table, options)) {
  const Header& header = table.header();
  const auto refuse = [&table](std::string_view cause) { table.lines().fail_at(table.header_line(), cause); };
  std::optional<std::size_t> outcome = header.find(Role::kM);
  if (header.find(Role::kLevel) && !header.find(Role::kOutcome) && (!outcome || levels != Levels::kNone)) {
    outcome = header.find(Role::kLevel);
    if (levels == Levels::kNone)
      refuse("the outcomes are level numbers; give --spin, and --levels descending (level 0 is m = +j) or ascending");
  }
  if (outcome) {
    m_column = *outcome;
    form = Form::kSingleShots;
    // Beside m, w is the paper's name for the tomogram.
    for (const auto& [role, its_kind] : {std::pair(Role::kCount, v1::VALUE_KIND_COUNTS),
                                         {Role::kProbability, v1::VALUE_KIND_PROBABILITIES},
                                         {Role::kPopulation, v1::VALUE_KIND_POPULATIONS},
                                         {Role::kWigner, v1::VALUE_KIND_PROBABILITIES}}) {
      const std::optional<std::size_t> column = header.find(role);
      if (!column || (form == Form::kLong && its_kind != kind) || (form == Form::kLong && role == Role::kWigner))
        continue;
      form = Form::kLong;
      value_columns = {*column};
      if (kind == v1::VALUE_KIND_UNSPECIFIED) kind = its_kind;
    }
    if (form == Form::kSingleShots && kind != v1::VALUE_KIND_UNSPECIFIED && kind != v1::VALUE_KIND_COUNTS) {
      refuse("there is no column of values; name one count, probability or population");
    }
    if (levels != Levels::kNone && !spin) refuse("level numbers do not show the spin; give --spin with --levels");
  } else if (header.find(Role::kOutcome)) {
    form = Form::kWide;
    likely_kind = options.likely_kind;
    for (std::size_t column = 0; column < header.columns.size(); ++column) {
      if (header.columns[column].role == Role::kOutcome) value_columns.push_back(column);
    }
    if (levels != Levels::kNone && !spin)
      spin = table.at_line(table.header_line(), [&] { return Spin::from_dimension(std::ssize(value_columns)); });
  } else if (header.find(Role::kWigner) || header.find(Role::kHusimi)) {
    form = Form::kMap;
    const bool wigner = header.find(Role::kWigner) && (kind != v1::VALUE_KIND_HUSIMI || !header.find(Role::kHusimi));
    const v1::ValueKind named = wigner ? v1::VALUE_KIND_WIGNER : v1::VALUE_KIND_HUSIMI;
    if (kind != v1::VALUE_KIND_UNSPECIFIED && kind != named)
      refuse("--values contradicts the column of the map; drop it, or rename the column");
    kind = named;
    value_columns = {header.find(wigner ? Role::kWigner : Role::kHusimi).value_or(0)};
    if (!spin) refuse("a map does not show its spin; give --spin, or a line such as \"# spin: 7/2\" above the header");
  } else {
    refuse(
        "no column holds outcomes; add m with count, probability or population, or one column an outcome (m=+1, m=0, "
        "m=-1), or Q or W");
  }
  if (form != Form::kMap && (kind == v1::VALUE_KIND_HUSIMI || kind == v1::VALUE_KIND_WIGNER))
    refuse("--values names a map, but the file holds outcomes");
  const std::vector<Role> direction = header.direction_roles();
  for (std::size_t column = 0; column < header.columns.size(); ++column) {
    const Column& about = header.columns[column];
    const bool used = column == outcome || about.role == Role::kWeight ||
                      std::ranges::count(direction, about.role) > 0 || std::ranges::count(value_columns, column) > 0;
    if (!used && !about.name.empty()) ignored_columns.push_back(about.name);
  }
}

int Layout::level_of(double label, Spin of_spin) const {
  if (levels == Levels::kNone) {
    if (label > of_spin.j() || (label >= 0 && label == std::floor(label) && of_spin.two_j() % 2 == 1)) {
      throw InvalidInput(text("m = ", detail::exact(label), " is not an outcome of spin ", of_spin.name(),
                              "; check --spin, and if these are level numbers give --levels descending or ascending"));
    }
    return of_spin.level(label);
  }
  if (label < 0 || label > of_spin.two_j() || label != std::floor(label)) {
    throw InvalidInput(text("the level is ", detail::exact(label), ", but with --levels, spin ", of_spin.name(),
                            " has the levels 0 to ", of_spin.two_j()));
  }
  return levels == Levels::kDescending ? static_cast<int>(label) : of_spin.two_j() - static_cast<int>(label);
}

void Evidence::see_m(double m, std::int64_t line) {
  if (first_line_ == 0) {
    first_m_ = m;
    first_line_ = line;
  }
  if (2 * m != std::round(2 * m) || std::abs(m) > 1e9) {
    table_.lines().fail_at(line, text("m is ", detail::exact(m), "; it must be a whole or half number from -j to j"));
  }
  if (m - first_m_ != std::round(m - first_m_)) {
    table_.lines().fail_at(
        line, text("m is ", half_integer_name(m), " but line ", first_line_, " has ", half_integer_name(first_m_),
                   "; the outcomes of one spin differ by whole numbers"));
  }
  has_negative_ = has_negative_ || m < 0;
  if (std::abs(m) > largest_) {
    largest_ = std::abs(m);
    largest_line_ = line;
  }
}

void Evidence::see_wide_row(std::span<const double> values) {
  all_counts_ =
      all_counts_ && std::ranges::all_of(values, [](double value) { return value >= 0 && value == std::floor(value); });
  if (!all_probabilities_) return;
  try {
    checked_total(Spin::from_dimension(std::ssize(values)), ValueKind::kProbabilities, values);
  } catch (const InvalidInput&) {
    all_probabilities_ = false;
  }
}

void Evidence::see_single_shot(Direction direction, double m) {
  if (last_shot_ && last_shot_->first == direction)
    ++(m > last_shot_->second ? steps_up_ : m < last_shot_->second ? steps_down_ : repeats_);
  last_shot_ = {direction, m};
}

Spin Evidence::spin() const {
  if (layout_.spin) return *layout_.spin;
  if (!has_negative_) {
    table_.lines().fail_at(table_.header_line(),
                           "no m is negative, so the spin is unclear and these may be level numbers; give --spin, "
                           "and for level numbers also --levels descending (level 0 is m = +j) or ascending");
  }
  if (2 * largest_ > Spin::kMaxTwoJ) {
    table_.lines().fail_at(
        largest_line_, text("|m| is ", half_integer_name(largest_), ", above the limit of spin ", Spin::kMaxTwoJ / 2));
  }
  return Spin::from_two_j(std::llround(2 * largest_));
}

v1::ValueKind Evidence::kind() const {
  if (layout_.kind != v1::VALUE_KIND_UNSPECIFIED) return layout_.kind;
  if (layout_.likely_kind == v1::VALUE_KIND_POPULATIONS ||
      (layout_.likely_kind == v1::VALUE_KIND_PROBABILITIES && all_probabilities_))
    return layout_.likely_kind;
  if (all_counts_) return v1::VALUE_KIND_COUNTS;
  return all_probabilities_ ? v1::VALUE_KIND_PROBABILITIES : v1::VALUE_KIND_POPULATIONS;
}

// A long form whose value column has an unknown name would pass for single shots, and give a wrong state.
void Evidence::check_single_shots() const {
  const bool listed = repeats_ == 0 && steps_up_ + steps_down_ > 0 && (steps_up_ == 0 || steps_down_ == 0);
  const bool repeated_lists = repeats_ == 0 && steps_up_ + steps_down_ > 40;
  if (layout_.kind != v1::VALUE_KIND_UNSPECIFIED || layout_.ignored_columns.empty() || !(listed || repeated_lists))
    return;
  table_.lines().fail_at(table_.header_line(), text("each axis lists its outcomes in turn, but no column is named "
                                                    "count, probability or population; rename the one "
                                                    "that holds the values (",
                                                    in_quotes(layout_.ignored_columns.back()),
                                                    "?), or pass --values counts if each row is one shot"));
}

}  // namespace spintomo::client
