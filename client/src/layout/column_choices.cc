// The flag --columns.

#include <algorithm>
#include <cmath>

#include "layout/header.h"
#include "spintomo/client/input_files.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/cells.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

// 0 unless it is a number from 1.
std::size_t place_in(std::string_view words) {
  const bool digits = !words.empty() && words.size() < 6 && words.find_first_not_of("0123456789") == kNowhere;
  return digits ? std::stoul(std::string(words)) : 0;
}

Column preparation_in(std::string_view entry) { return parse_preparation(entry.substr(0, entry.find('='))); }
bool is_of_preparation(std::string_view entry) { return preparation_in(entry).role != Role::kUnknown; }

ColumnChoice parse_choice(std::string_view entry) {
  // An outcome has an equals sign in its own name, as in "m=+1=bright".
  std::size_t equals = entry.find('=');
  const std::size_t second = equals == kNowhere ? equals : entry.find('=', equals + 1);
  if (second != kNowhere && parse_column(entry.substr(0, second)).role >= Role::kOutcome) equals = second;
  ColumnChoice choice{is_of_preparation(entry) ? preparation_in(entry) : parse_column(entry.substr(0, equals)),
                      std::string(detail::trimmed(plain_text(entry.substr(equals + 1))))};
  if (equals == kNowhere || choice.name.empty() || choice.meaning.role == Role::kUnknown) {
    throw InvalidInput(text("--columns has ", in_quotes(entry),
                            "; give NAME=COLUMN, where NAME is one such as theta, phi, axis, m, "
                            "m=+1, bitstring, up, down, count, probability, population, shots, error, weight, pulses, "
                            "setting, outcome, signal, parity, mean, variance, prep_theta, prep_phi or prepared"));
  }
  const std::size_t colon = choice.name.find(':');
  choice.number = place_in(choice.name.substr(0, colon));
  choice.last = colon == kNowhere ? choice.number : place_in(choice.name.substr(colon + 1));
  if (choice.last < choice.number) choice.number = 0;
  return choice;
}

// The first column and their number. A range is such as "3:5" or "q0:q2".
std::optional<std::pair<std::size_t, std::size_t>> range_in(const Header& header, const ColumnChoice& choice) {
  if (choice.number > 0) {
    if (choice.last > header.columns.size()) return std::nullopt;
    return std::pair(choice.number - 1, choice.last - choice.number + 1);
  }
  if (const std::optional<std::size_t> own = column_named(header, choice.name)) return std::pair(*own, std::size_t{1});
  const std::size_t colon = choice.name.find(':');
  if (colon == kNowhere) return std::nullopt;
  const std::optional<std::size_t> first = column_named(header, choice.name.substr(0, colon));
  const std::optional<std::size_t> last = column_named(header, choice.name.substr(colon + 1));
  if (!first || !last || *last < *first) return std::nullopt;
  return std::pair(*first, *last - *first + 1);
}

// Columns such as "0" and "1" or "up" and "down" are levels unless every outcome has one.
void name_outcomes(const std::vector<ColumnChoice>& choices, Header& header) {
  std::vector<std::pair<std::size_t, const Column*>> found;
  bool are_all_there = true;
  bool look_like_levels = false;
  for (const ColumnChoice& choice : choices) {
    if (choice.meaning.role != Role::kNamedValue) continue;
    const std::optional<std::size_t> place = column_named(header, choice.name);
    const Role role = place ? header.columns[*place].role : Role::kM;
    const bool is_free = role == Role::kUnknown || role == Role::kLabel || role == Role::kUp || role == Role::kDown;
    are_all_there = are_all_there && is_free;
    look_like_levels = look_like_levels || (is_free && role != Role::kUnknown);
    if (is_free) found.emplace_back(*place, &choice.meaning);
  }
  if (look_like_levels && !are_all_there) return;
  for (const auto& [place, meaning] : found)
    header.columns[place] = {Role::kNamedValue, header.columns[place].name, "", 0, meaning->family};
}

}  // namespace

std::optional<std::size_t> column_named(const Header& header, const std::string& name) {
  const auto loose = [](const std::string& own) {
    return detail::lower_case(detail::trimmed(std::string_view(own).substr(0, own.find_first_of("(["))));
  };
  for (const bool exact : {true, false}) {
    const auto fits = [&](const Column& column) {
      return exact ? column.name == name : loose(column.name) == detail::lower_case(name);
    };
    if (std::ranges::count_if(header.columns, fits) == 1)
      return std::ranges::find_if(header.columns, fits) - header.columns.begin();
  }
  return std::nullopt;
}

bool names_register(const ColumnChoice& choice) {
  constexpr std::string_view kPrefix = "register_";
  return choice.name.starts_with(kPrefix) && place_in(std::string_view(choice.name).substr(kPrefix.size())) > 0;
}

std::vector<ColumnChoice> parse_choices(std::string_view words) {
  std::vector<ColumnChoice> choices;
  for (const std::string_view entry : detail::split(words, ',')) {
    if (!detail::trimmed(entry).empty() && !is_of_preparation(entry)) choices.push_back(parse_choice(entry));
  }
  return choices;
}

std::vector<ColumnChoice> preparation_choices(std::string_view words) {
  std::vector<ColumnChoice> choices;
  for (const std::string_view entry : detail::split(words, ',')) {
    if (is_of_preparation(entry)) choices.push_back(parse_choice(entry));
  }
  return choices;
}

std::vector<ColumnChoice> choices_of(const ReadOptions& options) {
  if (!options.process && !preparation_choices(options.columns).empty())
    throw InvalidInput("--columns names a preparation, which only a channel has; use spintomo process, or --process");
  std::vector<ColumnChoice> choices = parse_choices(options.columns);
  const auto chooses_direction = [](const ColumnChoice& choice) {
    return Header{{choice.meaning}}.overrides(parse_column("setting")) || choice.meaning.role == Role::kSetting;
  };
  if (!options.settings.empty() && std::ranges::none_of(choices, chooses_direction))
    choices.push_back({.meaning = {Role::kSetting, "", "", 0, "known"}, .name = "setting", .is_implied = true});
  for (const std::string& name : options.outcomes)
    choices.push_back({.meaning = {Role::kNamedValue, "", "", 0, name}, .name = name, .is_implied = true});
  return choices;
}

bool apply_choices(const std::vector<ColumnChoice>& choices, Header& header) {
  Header chosen;
  std::vector<std::size_t> places;
  for (const ColumnChoice& choice : choices) {
    if (choice.meaning.role == Role::kNamedValue) continue;
    const std::optional<std::pair<std::size_t, std::size_t>> range = range_in(header, choice);
    if (!range && (names_register(choice) || choice.is_implied)) continue;
    if (!range) return false;
    const auto [first, count] = *range;
    for (std::size_t k = 0; k < count; ++k) {
      const Column& own = header.columns[places.emplace_back(first + k)];
      Column& column = chosen.columns.emplace_back(choice.meaning);
      column.name = own.name;
      const std::string unit =
          !own.unit.empty() ? own.unit
                            : unit_name(own.name.substr(std::min(own.name.find_first_of("([/%"), own.name.size())));
      if (column.unit.empty() && (unit == "%" || radians_in(unit))) column.unit = unit;
      if (column.role == Role::kBits) column.family = kRangeFamily;
      if (count > 1 && column.role != Role::kBits)
        column = {Role::kLabel, own.name, column.unit, static_cast<double>(k), kRangeFamily};
    }
  }
  for (Column& column : header.columns) {
    if (chosen.overrides(column)) column = {Role::kUnknown, column.name, {}, 0};
  }
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (std::ranges::count(places, places[k]) > 1) return false;
    header.columns[places[k]] = chosen.columns[k];
  }
  name_outcomes(choices, header);
  return true;
}

}  // namespace spintomo::client
