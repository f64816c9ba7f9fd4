#include "support/option.h"

#include <algorithm>
#include <limits>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

bool takes_whole_numbers(const Option& option) {
  return std::holds_alternative<int*>(option.member) || std::holds_alternative<std::optional<int>*>(option.member);
}

std::string range_in_words(const Range& range) {
  if (std::isinf(range.most)) return std::string(range.what);
  if (range.ends == Range::Ends::kExcluded) return text(range.what, " between ", range.least, " and ", range.most);
  return text(range.what, " from ", range.least, " to ", range.most);
}

}  // namespace

bool Range::holds(double number) const {
  return ends == Ends::kExcluded ? least < number && number < most : least <= number && number <= most;
}

std::string Option::flag() const {
  std::string dashed = "--" + std::string(name);
  std::ranges::replace(dashed, '_', '-');
  return dashed;
}

std::optional<double> Option::number() const {
  if (const auto* whole = std::get_if<int*>(&member)) return **whole;
  if (const auto* real = std::get_if<double*>(&member)) return **real;
  if (const auto* whole = std::get_if<std::optional<int>*>(&member)) return **whole;
  if (const auto* real = std::get_if<std::optional<double>*>(&member)) return **real;
  return std::nullopt;
}

void Option::check(double given) const {
  constexpr int kLargestWhole = std::numeric_limits<int>::max();
  if (!range.holds(given)) throw InvalidInput(text('`', name, "` is ", given, "; give ", range_in_words(range)));
  if (takes_whole_numbers(*this) && (given != std::round(given) || given > kLargestWhole))
    throw InvalidInput(text('`', name, "` is ", exact(given), "; give a whole number up to ", kLargestWhole));
}

void Option::set(double given) const {
  if (const auto* on = std::get_if<bool*>(&member)) **on = given != 0;
  if (const auto* whole = std::get_if<int*>(&member)) **whole = static_cast<int>(given);
  if (const auto* real = std::get_if<double*>(&member)) **real = given;
  if (const auto* whole = std::get_if<std::optional<int>*>(&member)) **whole = static_cast<int>(given);
  if (const auto* real = std::get_if<std::optional<double>*>(&member)) **real = given;
}

void refuse_if(bool is_given, std::string_view option, std::string_view reason) {
  if (is_given) throw InvalidInput(text(reason, "; drop `", option, '`'));
}

void check_ranges(std::span<const Option> options) {
  for (const Option& option : options) {
    if (const std::optional<double> number = option.number()) option.check(*number);
  }
}

}  // namespace spintomo::detail
