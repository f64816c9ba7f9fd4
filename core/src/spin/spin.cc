#include "spintomo/spin/spin.h"

#include <cmath>
#include <cstdlib>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

Spin Spin::from_two_j(std::int64_t two_j) {
  if (two_j < 1) throw InvalidInput(text("2j is ", two_j, "; the spin must be at least 1/2 (two_j = 1)"));
  if (two_j > kMaxTwoJ) {
    throw LimitExceeded(
        text("2j is ", two_j, ", above the library's limit of ", kMaxTwoJ, " (spin ", kMaxTwoJ / 2, ")"));
  }
  return Spin(static_cast<int>(two_j));
}

Spin Spin::parse(std::string_view words) { return from_two_j(std::llround(2 * parse_half_integer(words, "the spin"))); }

int Spin::level(double m) const {
  const double level = j() - m;
  if (!(level >= 0 && level <= two_j_) || level != std::floor(level)) {
    throw InvalidInput(text("m = ", detail::exact(m), " is not an outcome of spin ", name(), ", where m runs from ",
                            name(), " to -", name(), " in steps of 1"));
  }
  return static_cast<int>(level);
}

void Spin::check_rank(int rank, int order) const {
  if (rank < 0 || rank > two_j_) {
    throw InvalidInput(text("the rank is ", rank, "; for spin ", name(), " it runs from 0 to ", two_j_));
  }
  if (order < -rank || order > rank) {
    throw InvalidInput(text("the order is ", order, "; for rank ", rank, " it runs from ", -rank, " to ", rank));
  }
}

std::string Spin::name() const { return half_integer_name(j()); }

double parse_half_integer(std::string_view words, std::string_view what) {
  const std::size_t slash = words.find('/');
  std::optional<double> value = detail::to_number(words.substr(0, slash));
  if (value && slash != std::string_view::npos) {
    const std::optional<double> below = detail::to_number(words.substr(slash + 1));
    value = below && *below > 0 ? std::optional(*value / *below) : std::nullopt;
  }
  if (!value || std::abs(*value) > 1e9 || 2 * *value != std::round(2 * *value)) {
    throw InvalidInput(
        text(what, " is ", detail::in_quotes(words), "; give a whole or half number, such as 8, 7/2 or 3.5"));
  }
  return *value;
}

std::string half_integer_name(double value) {
  const std::int64_t doubled = std::llround(2 * value);
  return doubled % 2 == 0 ? std::to_string(doubled / 2) : std::to_string(doubled) + "/2";
}

}  // namespace spintomo
