#pragma once

#include <cstdint>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::detail {

/// The arguments one after another, as a stream prints them.
template <typename... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  (out << ... << parts);
  return out.str();
}

/// The shortest text that reads back as the same double.
std::string exact(double value);

/// `value` to a few significant digits.
std::string rounded(double value, int digits = 3);

/// A user's text in quotes, cut short and with control characters escaped, so that it is safe in a message or log.
std::string in_quotes(std::string_view words);

/// "1 axis", "2 axes".
std::string counted(std::int64_t count, std::string_view one, std::string_view many);

/// Ascending numbers as "1, 3-7, 9", cut short after a few groups.
std::string ranges(const std::vector<std::int64_t>& numbers);

std::string_view trimmed(std::string_view words);
std::string lower_case(std::string_view words);
std::vector<std::string_view> split(std::string_view words, char separator);

/// A finite decimal number, with an optional sign; nothing if `words` is anything else.
std::optional<double> to_number(std::string_view words);

/// A whole number from 0 to 2^53; throws InvalidInput that names `what`.
std::int64_t to_count(std::string_view words, std::string_view what);

/// The place value of the last decimal of `value` (0.01 for 1.57; 1 for 3), or 0 if it has over ten decimals.
double decimal_step(double value);

}  // namespace spintomo::detail
