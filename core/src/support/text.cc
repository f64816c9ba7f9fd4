#include "support/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "spintomo/error.h"

namespace spintomo::detail {

std::string exact(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string rounded(double value, int digits) {
  std::array<char, 40> buffer{};
  char* const end = buffer.data() + buffer.size();
  return {buffer.data(), std::to_chars(buffer.data(), end, value, std::chars_format::general, digits).ptr};
}

std::string in_quotes(std::string_view words) {
  constexpr std::size_t kLongest = 80;
  constexpr std::string_view kHex = "0123456789abcdef";
  std::size_t length = std::min(words.size(), kLongest);
  while (length > 0 && length < words.size() && (static_cast<unsigned char>(words[length]) & 0xC0U) == 0x80U) --length;
  std::string out = "'";
  for (const char letter : words.substr(0, length)) {
    const auto code = static_cast<unsigned char>(letter);
    if (code < 0x20 || code == 0x7F) {
      out += {'\\', 'x', kHex[code >> 4U], kHex[code & 15U]};
    } else {
      out += letter;
    }
  }
  return out + (length < words.size() ? "...'" : "'");
}

std::string counted(std::int64_t count, std::string_view one, std::string_view many) {
  return text(count, ' ', count == 1 ? one : many);
}

std::string ranges(const std::vector<std::int64_t>& numbers) {
  std::string out;
  int groups = 0;
  for (std::size_t first = 0; first < numbers.size();) {
    if (++groups > 8) return out + ", ...";
    std::size_t last = first;
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    out += text(first > 0 ? ", " : "", numbers[first]);
    if (last > first) out += text('-', numbers[last]);
    first = last + 1;
  }
  return out;
}

std::string_view trimmed(std::string_view words) {
  const auto blank = [](char letter) { return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n'; };
  while (!words.empty() && blank(words.front())) words.remove_prefix(1);
  while (!words.empty() && blank(words.back())) words.remove_suffix(1);
  return words;
}

std::string lower_case(std::string_view words) {
  std::string out(words);
  for (char& letter : out) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return out;
}

std::vector<std::string_view> split(std::string_view words, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t at = words.find(separator); at != std::string_view::npos; at = words.find(separator)) {
    parts.push_back(words.substr(0, at));
    words.remove_prefix(at + 1);
  }
  parts.push_back(words);
  return parts;
}

std::optional<double> to_number(std::string_view words) {
  words = trimmed(words);
  if (words.size() > 1 && words[0] == '+' && words[1] != '-') words.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(words.data(), words.data() + words.size(), value);
  if (error != std::errc() || end != words.data() + words.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::int64_t to_count(std::string_view words, std::string_view what) {
  const std::optional<double> value = to_number(words);
  if (!value || *value < 0 || *value > 0x1p53 || *value != std::floor(*value)) {
    throw InvalidInput(text(what, " is ", in_quotes(words), "; give a whole number that is not negative"));
  }
  return static_cast<std::int64_t>(*value);
}

double decimal_step(double value) {
  double scale = 1;
  for (int decimals = 0; decimals <= 10; ++decimals, scale *= 10) {
    if (std::round(value * scale) / scale == value) return 1 / scale;
  }
  return 0;
}

}  // namespace spintomo::detail
