#include "layout/level_labels.h"

#include <algorithm>
#include <set>

#include "layout/header.h"
#include "support/text.h"
#include "text/cells.h"

namespace spintomo::client {
namespace {

bool is_list(std::string_view label) {
  return label.find_first_of("[(") == 0 && label.find_first_not_of("[]()01, ") == kNowhere;
}

bool may_be_bits(std::string_view label) {
  return label.starts_with("0x") || label.starts_with("0b") || is_list(label) || label.starts_with("[true") ||
         label.starts_with("[True") || label.starts_with("[false") || label.starts_with("[False") ||
         label.find_first_not_of("01 _|>") == kNowhere;
}

// No number is written so.
bool must_be_bits(std::string_view label) {
  return may_be_bits(label) && label.size() > 1 && (label[0] == '0' || is_list(label));
}

bool are_consecutive(const std::set<double>& numbers) {
  return std::ranges::adjacent_find(numbers, [](double a, double b) { return b - a != 1; }) == numbers.end();
}

LabelKind kind_of(const std::set<double>& numbers) {
  if (numbers.empty()) return LabelKind::kUnknown;
  const double least = *numbers.begin();
  const auto is_in_step = [least](double m) {
    return 2 * m == std::floor(2 * m) && m - least == std::floor(m - least);
  };
  if (!std::ranges::all_of(numbers, is_in_step)) return LabelKind::kUnknown;
  if (least < 0 || least != std::floor(least)) return LabelKind::kProjections;
  return least <= 1 && are_consecutive(numbers) ? LabelKind::kLevelNumbers : LabelKind::kUnknown;
}

}  // namespace

std::vector<double> numbers_in_label(std::string words, bool cell) {
  for (std::size_t at = 0; (at = words.find('=', at)) != kNowhere; ++at) {
    words.erase(at + 1, words.find_first_not_of(' ', at + 1) - at - 1);
  }
  std::ranges::replace_if(
      words, [](char c) { return std::string_view("\t,;:()[]<>|_\"'").find(c) != kNowhere; }, ' ');
  if (const std::size_t at = words.find("⟩"); at != kNowhere) words.erase(at, std::string_view("⟩").size());
  std::vector<double> labels;
  for (const std::string_view word : detail::split(words, ' ')) {
    if (word == "up" || word == "↑") labels.push_back(0.5);
    if (word == "down" || word == "dn" || word == "↓") labels.push_back(-0.5);
    const std::size_t digit = word.find_first_of("+-0123456789");
    const bool marked = cell || word.find('=') != kNowhere || digit == 0;
    if (const auto m = digit != kNowhere && marked
                           ? cell_number(word.substr(digit), DecimalMark::kPoint, Magnitude::kSmall)
                           : std::nullopt)
      labels.push_back(*m);
  }
  return labels;
}

std::optional<double> number_of_label(std::string_view label) {
  if (const std::optional<double> plain = cell_number(label, DecimalMark::kDetect, Magnitude::kSmall)) return plain;
  std::string words = detail::lower_case(plain_text(label));
  // Of "F=1, mF=-1", the m counts.
  for (const std::string_view name : {"mf", "m_f", "mj", "m_j", "mi", "m_i", "ms", "m_s", "m"}) {
    const std::size_t at = words.rfind(detail::text(name, '='));
    if (at != kNowhere && std::ranges::count(words, '=') > 1)
      words = words.substr(at, words.find_first_of(",;", at) - at);
  }
  const std::vector<double> numbers = numbers_in_label(words, true);
  return numbers.size() == 1 ? std::optional(numbers[0]) : std::nullopt;
}

bool is_name_of_levels(std::string_view name) {
  const Role role = parse_column(name).role;
  if (role == Role::kM || role == Role::kLevel || role == Role::kBits) return true;
  const std::string lower = detail::lower_case(name);
  const std::string word = lower.substr(0, lower.find_first_of(" _([/"));
  const std::vector<std::string_view> words = detail::split(
      "m ms mz mj mf mi outcome outcomes label labels level levels sublevel sublevels projection projections state "
      "states",
      ' ');
  return std::ranges::count(words, word) > 0;
}

LevelLabels::LevelLabels(const ArrayValues& labels, bool spelled_bits) {
  std::map<std::string_view, double> of_text;
  for (const std::string& label : labels.texts) {
    if (!label.empty()) of_text.emplace(label, NAN);
  }
  std::vector<std::string_view> words;
  words.reserve(of_text.size());
  for (const auto& [label, number] : of_text) words.push_back(label);
  if (!of_text.empty() &&
      (spelled_bits || std::ranges::all_of(words, may_be_bits) || std::ranges::any_of(words, must_be_bits))) {
    kind = LabelKind::kBitStrings;
    return;
  }
  for (auto& [label, number] : of_text) {
    number = number_of_label(label).value_or(NAN);
    if (std::isnan(number)) return;
  }
  if (std::ranges::any_of(labels.im, [](double part) { return part != 0; })) return;
  std::set<double> distinct;
  for (std::size_t k = 0; k < labels.size(); ++k) {
    numbers.push_back(labels.is_text(k) ? of_text[labels.texts[k]] : labels.re[k]);
    if (!std::isnan(numbers.back())) distinct.insert(numbers.back());
  }
  if (distinct.size() == numbers.size()) kind = kind_of(distinct);
}

bool LevelLabels::is_whole_spin() const {
  return kind == LabelKind::kProjections && std::ranges::min(numbers) == -std::ranges::max(numbers) &&
         2 * std::ranges::max(numbers) + 1 == static_cast<double>(numbers.size());
}

}  // namespace spintomo::client
