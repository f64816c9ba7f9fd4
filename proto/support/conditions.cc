#include "conditions.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// A long string of digits, such as a register of bits, is compared as text, which keeps them all.
std::optional<double> number_to_compare(std::string_view words) {
  constexpr std::size_t kMostExactDigits = 15;
  if (words.size() > kMostExactDigits && words.find_first_not_of("0123456789") == std::string_view::npos)
    return std::nullopt;
  if (const std::optional<double> number = to_number(words)) return number;
  const std::string lower = lower_case(words);
  if (lower == "true") return 1;
  return lower == "false" ? std::optional(0.0) : std::nullopt;
}

// A sweep's 0.30000000000000004 is 0.3, and so is that number in single precision.
bool are_equal(double label, double given) {
  constexpr double kRounding = 1e-14;
  const bool is_whole = given == std::floor(given);
  if (is_whole && label == std::floor(label)) return label == given;
  if (std::abs(label - given) <= kRounding * std::abs(given)) return true;
  return !is_whole && label == static_cast<double>(static_cast<float>(given));
}

bool is_missing(std::string_view label) {
  const std::string lower = lower_case(label);
  return lower.empty() || lower == "nan" || lower == "na";
}

}  // namespace

Condition::Condition(std::string_view words) : words_(words) {
  const std::size_t start = std::min(words.find_first_of("=<>!"), words.size());
  const std::size_t end = std::min(words.find_first_not_of("=<>!", start), words.size());
  const std::string_view sign = words.substr(start, std::min<std::size_t>(end - start, 2));
  column_ = trimmed(words.substr(0, start));
  value_ = trimmed(words.substr(start + sign.size()));
  constexpr std::array<std::string_view, 7> kSigns = {"=", "==", "!=", "<", "<=", ">", ">="};
  if (column_.empty() || std::ranges::count(kSigns, sign) == 0) {
    throw InvalidInput(text("`where` is ", in_quotes(words),
                            "; give COLUMN=VALUE, or one of !=, <, <=, > and >= in place of the equals sign"));
  }
  if_below_ = sign[0] == '<' || sign[0] == '!';
  if_above_ = sign[0] == '>' || sign[0] == '!';
  if_equal_ = sign.back() == '=' && sign[0] != '!';
  number_ = number_to_compare(value_);
}

bool Condition::holds(std::string_view label) const {
  const std::optional<double> number = number_ ? number_to_compare(label) : std::nullopt;
  if (number_ && number ? are_equal(*number, *number_) : label == value_) return if_equal_;
  if (if_below_ == if_above_) return if_below_;
  if (number_ && number) return *number < *number_ ? if_below_ : if_above_;
  if (is_missing(label)) return false;
  if (number_ || to_number(label)) {
    throw InvalidInput(text(in_quotes(column_), " is ", in_quotes(label), ", which cannot be ordered against ",
                            in_quotes(value_), " in `where`"));
  }
  return label < value_ ? if_below_ : if_above_;
}

}  // namespace spintomo::detail
