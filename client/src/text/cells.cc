#include "text/cells.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <numbers>

#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

// "#DIV/0!", "#N/A", "#WERT!" or "####" before a number: a row of data whose first cell a spreadsheet could not fill.
bool starts_with_error_cell(std::string_view line) {
  const std::size_t end = line.find_first_of(",;\t|\" ");
  const std::string_view cell = line.substr(0, end);
  const bool marked = cell.size() > 2 && (cell.ends_with('!') || cell.ends_with('?')) && cell[1] >= 'A';
  const bool overflow =
      cell.size() > 2 && cell.find_first_not_of('#') == kNowhere && end != kNowhere && line[end] != ' ';
  const std::size_t next = line.find_first_not_of(",;\t|\" -+.", end);
  return (marked || overflow || cell == "#N/A" || cell == "#NV") && next != kNowhere &&
         (line[next] == '#' || (line[next] >= '0' && line[next] <= '9'));
}

bool is_space(char letter) { return letter == ' ' || letter == '\t'; }
bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

std::string_view without_spaces(std::string_view cell) {
  while (!cell.empty() && is_space(cell.front())) cell.remove_prefix(1);
  while (!cell.empty() && is_space(cell.back())) cell.remove_suffix(1);
  return cell;
}

std::optional<double> plain_number(std::string_view cell) {
  double value = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  if (error != std::errc() || end != cell.data() + cell.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

// Whether `digits` is like 1,234,567 with this separator.
bool is_grouped(std::string_view digits, char separator) {
  if (digits.starts_with('-') || digits.starts_with('+')) digits.remove_prefix(1);
  const std::vector<std::string_view> groups = detail::split(digits, separator);
  if (groups.size() < 2 || groups[0].empty() || groups[0].size() > 3 || groups[0][0] == '0' ||
      groups.back().size() != 3)
    return false;
  return std::ranges::all_of(groups, [&](std::string_view group) {
    // Indian grouping has pairs in the middle.
    return std::ranges::all_of(group, is_digit) &&
           (group.data() == groups[0].data() || group.size() == 2 || group.size() == 3);
  });
}

std::optional<double> decimal_number(std::string_view cell, DecimalMark mark, Magnitude magnitude) {
  cell = without_spaces(cell);
  if (const DecimalMark proven = decimal_mark_in(cell, magnitude); proven != DecimalMark::kDetect) {
    mark = proven;
  } else if (mark == DecimalMark::kDetect && (is_grouped(cell, '.') || is_grouped(cell, ','))) {
    throw InvalidInput(detail::text(detail::in_quotes(cell),
                                    " may hold a decimal mark or a thousands separator; "
                                    "settle it with --decimal point or --decimal comma"));
  }
  const char decimal = mark == DecimalMark::kComma ? ',' : '.';
  std::string whole(cell.substr(0, cell.find(decimal)));
  std::string rest(cell.substr(whole.size()));
  if (magnitude == Magnitude::kAny) {
    for (const char separator : {',', '.', ' ', '\'', '_'}) {
      if (is_grouped(whole, separator)) std::erase(whole, separator);
    }
  }
  if (!rest.empty()) rest[0] = '.';
  whole += rest;
  if (whole.size() > 2 && (whole[0] == '-' || whole[0] == '+') && whole[1] == ' ') whole.erase(1, 1);
  std::ranges::replace(whole, 'd', 'e');
  if (const std::size_t at = whole.find("*^"); at != kNowhere) whole.erase(at, 1)[at] = 'e';  // Mathematica
  return detail::to_number(whole);
}

// A decimal number, or a multiple of pi.
std::optional<double> term(std::string_view cell, DecimalMark mark, Magnitude magnitude) {
  cell = without_spaces(cell);
  if (!cell.ends_with("pi")) return decimal_number(cell, mark, magnitude);
  cell = without_spaces(cell.substr(0, cell.size() - 2));
  if (cell.size() > 1 && cell.ends_with('*')) cell.remove_suffix(1);
  if (cell.empty() || cell == "+" || cell == "-") return cell == "-" ? -std::numbers::pi : std::numbers::pi;
  const std::optional<double> factor = decimal_number(cell, mark, Magnitude::kSmall);
  return factor ? std::optional(*factor * std::numbers::pi) : std::nullopt;
}

std::optional<double> unusual_number(std::string_view cell, DecimalMark mark, Magnitude magnitude) {
  const std::string plain = detail::lower_case(plain_text(cell));
  cell = without_spaces(plain);
  // Spreadsheets keep a cell as text by writing '7/2 or ="7/2".
  if (cell.starts_with('=')) cell.remove_prefix(1);
  while (cell.starts_with('\'') || cell.starts_with('"')) cell.remove_prefix(1);
  while (cell.ends_with('\'') || cell.ends_with('"')) cell.remove_suffix(1);
  double divisor = 1;
  if (cell.ends_with('%')) {
    cell.remove_suffix(1);
    divisor = 100;
  } else if (const std::size_t slash = cell.find('/'); slash != kNowhere) {
    divisor = decimal_number(cell.substr(slash + 1), mark, Magnitude::kSmall).value_or(0);
    cell = without_spaces(cell.substr(0, slash));
    // A spreadsheet's fraction format writes 7/2 as "3 1/2".
    if (const std::size_t space = cell.find(' '); space != kNowhere && divisor > 0) {
      const std::optional<double> whole = detail::to_number(cell.substr(0, space));
      const std::optional<double> part = detail::to_number(cell.substr(space));
      if (whole && part)
        return *part > 0 && *part < divisor ? std::optional(*whole + std::copysign(*part / divisor, *whole))
                                            : std::nullopt;
    }
  }
  const std::optional<double> value = term(cell, mark, magnitude);
  if (!value || divisor <= 0 || !std::isfinite(*value / divisor)) return std::nullopt;
  return *value / divisor;
}

// The end of the quoted text that starts at `at`: the position of its closing quote.
std::size_t closing_quote(std::string_view line, std::size_t at) {
  for (at = line.find('"', at + 1); at != kNowhere && line.substr(at + 1).starts_with('"');)
    at = line.find('"', at + 2);
  return at;
}

}  // namespace

void split_cells(std::string_view line, char delimiter, Cells& cells) {
  cells.texts.clear();
  cells.first_quoted = cells.open_quote = false;
  const bool spaced = delimiter == ' ';
  if (spaced) line = without_spaces(line);
  const char* const text = line.data();
  const std::size_t size = line.size();
  const auto cell_end = [&](std::size_t at) {
    // Eight bytes at a time: the lowest mark is on the first byte that equals the delimiter.
    constexpr std::uint64_t kOnes = 0x0101010101010101;
    for (std::uint64_t word = 0; std::endian::native == std::endian::little && !spaced && at + 8 <= size; at += 8) {
      std::memcpy(&word, text + at, 8);
      word ^= kOnes * static_cast<unsigned char>(delimiter);
      if (const std::uint64_t marks = (word - kOnes) & ~word & (kOnes << 7U)) return at + std::countr_zero(marks) / 8;
    }
    while (at < size && text[at] != delimiter && !(spaced && text[at] == '\t')) ++at;
    return at;
  };
  for (std::size_t at = 0; at <= size; ++at) {
    while (at < size && is_space(text[at]) && (spaced || text[at] != delimiter)) ++at;
    if (at < size && text[at] == '"') {
      const std::size_t close = closing_quote(line, at);
      cells.first_quoted = cells.first_quoted || cells.texts.empty();
      cells.open_quote = close == kNowhere;
      const std::size_t end = cells.open_quote ? size : cell_end(close);
      // Text after the closing quote stays in the cell, so that it cannot pass for a number.
      const bool clean = !cells.open_quote && without_spaces(line.substr(close + 1, end - close - 1)).empty();
      cells.texts.push_back(without_spaces(line.substr(at + 1, (clean ? close : end) - at - 1)));
      at = end;
      continue;
    }
    const std::size_t end = cell_end(at);
    std::size_t last = end;
    while (last > at && is_space(text[last - 1])) --last;
    cells.texts.emplace_back(text + at, last - at);
    at = end;
  }
}

std::size_t used_cells(const Cells& cells) {
  const auto comment =
      std::ranges::find_if(cells.texts, [](std::string_view cell) { return cell == "#" || cell.starts_with("# "); });
  std::size_t count = comment - cells.texts.begin();
  while (count > 0 && cells.texts[count - 1].empty()) --count;
  return count;
}

std::optional<std::string_view> comment_in(std::string_view line) {
  line = without_spaces(line);
  if (line.starts_with("\"#")) line.remove_prefix(1);  // A spreadsheet quotes a comment that has a comma in it.
  if (line.empty() || (line[0] != '#' && line[0] != '%' && line[0] != '!' && !line.starts_with("//")))
    return std::nullopt;
  if (line[0] == '#' && starts_with_error_cell(line)) return std::nullopt;
  return line.substr(std::min(line.find_first_not_of(line[0]), line.size()));
}

bool is_blank(std::string_view line) {
  if (!line.empty() && is_digit(line[0])) return false;
  return line.find_first_not_of(" \t,;|\"-=_:+\f") == kNowhere;
}

std::string plain_text(std::string_view cell) {
  static constexpr auto kLookAlikes = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"\u2212", "-"}, {"\u2013", "-"}, {"\u2014", "-"}, {"\u2010", "-"},  {"\u2011", "-"},
      {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u3000", " "},  {"\u200B", ""},
      {"\uFEFF", ""},  {"\u200E", ""},  {"\u2019", "'"}, {"\u201C", "\""}, {"\u201D", "\""},
      {"π", "pi"},     {"½", " 1/2"},   {"\u2044", "/"}, {"º", "°"},       {"˚", "°"},
  });
  const std::string decoded = to_utf8(cell);
  std::string out;
  for (std::string_view rest = decoded; !rest.empty();) {
    const auto byte = [&rest](std::size_t k) { return static_cast<unsigned char>(rest[k]); };
    const auto* match = byte(0) < 0x80 ? kLookAlikes.end() : std::ranges::find_if(kLookAlikes, [&](const auto& pair) {
      return rest[0] == pair.first[0] && rest.starts_with(pair.first);
    });
    if (match != kLookAlikes.end()) {
      out += match->second;
      rest.remove_prefix(match->first.size());
    } else if (rest.size() >= 3 && byte(0) == 0xEF && (byte(1) == 0xBC || (byte(1) == 0xBD && byte(2) < 0x9F))) {
      out += static_cast<char>((byte(1) - 0xBC) * 64 + byte(2) - 0x60);  // U+FF01 to U+FF5E mirror ASCII.
      rest.remove_prefix(3);
    } else {
      out += rest[0];
      rest.remove_prefix(1);
    }
  }
  return out;
}

DecimalMark decimal_mark_in(std::string_view cell, Magnitude magnitude) {
  const std::size_t last = cell.find_last_of(".,");
  if (last == kNowhere) return DecimalMark::kDetect;
  const bool repeated = cell.find(cell[last]) != last;
  if (!repeated && magnitude == Magnitude::kAny && is_grouped(cell, cell[last])) return DecimalMark::kDetect;
  return (cell[last] == '.') != repeated ? DecimalMark::kPoint : DecimalMark::kComma;
}

double short_number(std::string_view cell, DecimalMark mark) {
  const bool negative = cell.starts_with('-');
  cell.remove_prefix(negative ? 1 : 0);
  if (cell.empty() || cell.size() > 15 || !is_digit(cell[0])) return NAN;
  // Both of these stay exact in a double, so their quotient is rounded correctly.
  std::int64_t digits = 0;
  std::int64_t divisor = 0;
  for (const char letter : cell) {
    if (is_digit(letter)) {
      digits = 10 * digits + (letter - '0');
      divisor *= 10;
    } else if (divisor == 0 && mark != DecimalMark::kDetect && letter == (mark == DecimalMark::kPoint ? '.' : ',')) {
      divisor = 1;
    } else {
      return NAN;
    }
  }
  const auto value = static_cast<double>(negative ? -digits : digits);
  return divisor > 1 ? value / static_cast<double>(divisor) : value;
}

std::optional<double> cell_number(std::string_view cell, DecimalMark mark, Magnitude magnitude) {
  if (cell.size() > 1 && cell[0] == '+' && is_digit(cell[1])) cell.remove_prefix(1);
  if (const double quick = short_number(cell, mark); !std::isnan(quick)) return quick;
  std::optional<double> value;
  std::array<char, 40> copy{};
  if (mark == DecimalMark::kPoint || cell.find_first_of(".,") == kNowhere) {
    value = plain_number(cell);
  } else if (mark == DecimalMark::kComma && cell.size() <= copy.size() && cell.find('.') == kNowhere) {
    std::ranges::replace_copy(cell, copy.begin(), ',', '.');
    value = plain_number({copy.data(), cell.size()});
  }
  return value ? value : unusual_number(cell, mark, magnitude);
}

std::optional<std::complex<double>> cell_complex(std::string_view cell, DecimalMark mark) {
  const auto part = [mark](std::string_view words) {
    words = detail::trimmed(words);
    const double sign = words.starts_with('-') ? -1 : 1;
    if (words.find_first_of("+-") == 0) words = detail::trimmed(words.substr(1));
    const std::optional<double> size = words.empty() ? 1 : cell_number(words, mark, Magnitude::kSmall);
    return size ? std::optional(sign * *size) : std::nullopt;
  };
  if (const std::optional<double> real = cell_number(cell, mark, Magnitude::kSmall)) return real;
  // "(0.5)" stays unread: a spreadsheet means −0.5 by it.
  if (cell.starts_with('(') && cell.ends_with(')')) cell = detail::trimmed(cell.substr(1, cell.size() - 2));
  if (!cell.ends_with('i') && (!cell.ends_with('j') || cell == "j")) return std::nullopt;
  const std::string words = plain_text(cell.substr(0, cell.size() - 1));
  std::size_t sign = words.find_last_of("+-");
  if (sign != kNowhere && sign > 0 && (words[sign - 1] == 'e' || words[sign - 1] == 'E'))
    sign = words.find_last_of("+-", sign - 1);
  if (sign == kNowhere) sign = 0;
  const std::optional<double> re = sign > 0 ? part(words.substr(0, sign)) : 0;
  const std::optional<double> im = part(words.substr(sign));
  return re && im ? std::optional(std::complex<double>(*re, *im)) : std::nullopt;
}

}  // namespace spintomo::client
