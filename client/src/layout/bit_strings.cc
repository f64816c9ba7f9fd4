#include "layout/bit_strings.h"

#include <algorithm>
#include <bit>

#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

std::string_view unwrapped(std::string_view sign) {
  constexpr std::string_view kWrapping = " '\"()[]";
  sign.remove_prefix(std::min(sign.find_first_not_of(kWrapping), sign.size()));
  return sign.substr(0, sign.find_last_not_of(kWrapping) + 1);
}

// In a list or in a column of its own, pandas and NumPy write a bit in many ways.
std::string_view plain_sign(std::string_view sign) {
  sign = unwrapped(sign);
  if (const std::size_t open = sign.find('('); open != kNowhere && sign.starts_with("np."))
    sign = unwrapped(sign.substr(open + 1));
  if (sign.ends_with(".0") || sign.ends_with(",0")) sign.remove_suffix(2);
  if (sign.size() > 1 && sign.ends_with('.')) sign.remove_suffix(1);
  if (sign == "True" || sign == "true" || sign == "TRUE" || sign == "np.True_") return "1";
  if (sign == "False" || sign == "false" || sign == "FALSE" || sign == "np.False_") return "0";
  if (sign.size() > 4 && sign.find('e') != kNowhere) {  // numpy.savetxt
    const double number = detail::to_number(sign).value_or(-1);
    if (number == 0 || number == 1) return number == 0 ? "0" : "1";
  }
  return sign == "NaN" || sign == "None" || sign == "NA" ? "nan" : sign;
}

std::size_t length_of_character(std::string_view words) {
  const auto length = static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(words[0])));
  return std::clamp<std::size_t>(length, 1, words.size());
}

}  // namespace

BitStrings::BitStrings(const TableReader& table, const ReadOptions& options, std::optional<std::int64_t> stated_size)
    : table_(table),
      columns_(table.header().find_all(Role::kBits)),
      up_(options.up.empty() ? "0" : plain_sign(options.up)),
      down_(options.up.empty() ? "1" : ""),
      up_is_given_(!options.up.empty()),
      particles_are_given_(options.particles.has_value()),
      size_is_stated_(stated_size.has_value()),
      size_(stated_size) {
  for (const std::string_view sign : detail::split(options.lost, ',')) {
    if (!sign.empty()) lost_.emplace_back(plain_sign(sign));
  }
  if (std::ranges::count(lost_, up_) > 0 || std::ranges::count(lost_, down_) > 0)
    table.fail_at(0, "--lost names a character that means up or down; give --up with the one that means up");
  if (up_is_given_ && options.levels != Levels::kNone)
    table.fail_at(0, "--up and --levels both say which way is up; drop --levels");
}

void BitStrings::refuse(std::string_view cause) const {
  std::string cells;
  for (const std::size_t column : columns_) cells += text(cells.empty() ? "" : ",", table_.cell(column));
  table_.fail(text("the bit string ", in_quotes(to_utf8(cells)), ' ', cause));
}

bool BitStrings::is_named(std::string_view sign) const { return sign == up_ || std::ranges::count(lost_, sign) > 0; }

bool BitStrings::is_down(std::string_view sign) {
  if (sign == up_) return false;
  if (sign == "nan") refuse("lacks the value of a particle; to drop such shots, give --lost nan");
  if (down_.empty()) down_ = sign;
  if (sign == down_) return true;
  if (up_is_given_) {
    refuse(text("has ", in_quotes(to_utf8(sign)), ", but up is ", in_quotes(up_), " and down is ",
                in_quotes(to_utf8(down_)), "; check --up, and name the character of a lost particle with --lost"));
  }
  refuse(text("has ", in_quotes(to_utf8(sign)),
              "; give a 0 or 1 for each particle, or hexadecimal with --particles. For other characters, name the one "
              "that means up with --up, and that of a lost particle with --lost"));
}

// Qiskit's raw counts.
bool BitStrings::split_hexadecimal(std::string_view bits) {
  constexpr std::string_view kDigits = "0123456789abcdef0123456789ABCDEF";
  if (!bits.starts_with("0x") || bits.size() == 2 || !size_is_stated_ || is_named("x") || down_ == "x" ||
      bits.find_first_not_of(kDigits, 2) != kNowhere)
    return false;
  for (const char digit : bits.substr(2)) {
    for (unsigned place = 4; place-- > 0;) {
      const bool one = (kDigits.find(digit) >> place & 1U) != 0;
      if (one || !signs_.empty()) signs_.emplace_back(one ? "1" : "0");
    }
  }
  if (std::ssize(signs_) < size_) signs_.resize(size_.value_or(0), "0");
  if (hexadecimal_.empty()) hexadecimal_ = bits;
  return true;
}

void BitStrings::split_list(std::string_view list) {
  for (const std::string_view item : detail::split(list, list.find(',') != kNowhere ? ',' : ' ')) {
    if (const std::string_view sign = plain_sign(item); !sign.empty()) signs_.push_back(sign);
  }
}

void BitStrings::split_string(std::string_view bits) {
  if (with_registers_.empty() && bits.find(' ') != kNowhere) with_registers_ = bits;
  if (bits.starts_with("0b") && !is_named("b") && down_ != "b") bits.remove_prefix(2);
  any_binary_ = true;
  while (!bits.empty()) {
    const std::string_view sign = bits.substr(0, length_of_character(bits));
    bits.remove_prefix(sign.size());
    const bool is_ornament = sign == " " || sign == "_" || sign == "'" || sign == "|" || sign == ">" || sign == "⟩";
    if (!is_ornament || is_named(sign)) signs_.push_back(sign);
  }
}

void BitStrings::split_row() {
  signs_.clear();
  if (columns_.size() > 1) {
    for (const std::size_t column : columns_)
      signs_.push_back(table_.is_empty(column) ? "nan" : plain_sign(table_.cell(column)));
    return check_length(signs_.size(), false);
  }
  const std::string_view bits = table_.cell(columns_[0]);
  if (bits == kUncalculated) table_.number(columns_[0]);
  // With --up bright, a whole cell is one particle.
  const bool of_words = length_of_character(up_) < up_.size();
  if (bits.find_first_of("[(") == 0) {
    split_list(bits);
  } else if (of_words || is_named(bits) || plain_sign(bits).size() == 1) {
    signs_.push_back(plain_sign(bits));
  } else if (!split_hexadecimal(bits)) {
    split_string(bits);
  }
  if (signs_.empty()) refuse("is empty; give a character for each particle");
  check_length(signs_.size(), bits.find_first_not_of("01b _'|>") == kNowhere);
  if (std::ssize(signs_) < size_) signs_.resize(size_.value_or(0), "0");
}

// A spreadsheet drops the zeros that lead a number.
void BitStrings::check_length(std::size_t length, bool may_lack_zeros) {
  const auto count = static_cast<std::int64_t>(length);
  const std::int64_t size = size_.value_or(count);
  size_ = size;
  if (count == size || (count < size && may_lack_zeros && particles_are_given_)) return;
  for (const std::string_view sign : signs_) {
    if (std::ranges::count(lost_, sign) == 0) is_down(sign);
  }
  std::string advice = may_lack_zeros ? "; if a spreadsheet dropped leading zeros, give --particles" : "";
  if (!with_registers_.empty()) advice = "; to choose one of its registers, give --columns bitstring=register_N";
  refuse(text("has ", count, " bits, and there are ", size, " particles", advice));
}

std::optional<int> BitStrings::downs() {
  // Most files have only zeros and ones, and millions of them.
  const std::string_view bits = table_.cell(columns_[0]);
  if (columns_.size() == 1 && std::ssize(bits) == size_ && !up_is_given_) {
    const std::ptrdiff_t ones = std::ranges::count(bits, '1');
    if (ones + std::ranges::count(bits, '0') == std::ssize(bits)) {
      any_binary_ = true;
      return static_cast<int>(ones);
    }
  }
  split_row();
  int count = 0;
  for (const std::string_view sign : signs_) {
    if (std::ranges::count(lost_, sign) > 0) return std::nullopt;
    count += is_down(sign) ? 1 : 0;
  }
  return count;
}

std::vector<std::string> BitStrings::doubts() const {
  std::vector<std::string> doubts;
  if (!with_registers_.empty() && !particles_are_given_) {
    doubts.push_back(text("The bit string ", in_quotes(to_utf8(with_registers_)),
                          " has several registers, which were all read as particles. If so, give --particles ",
                          size_.value_or(0),
                          "; if not, choose one with --columns bitstring=register_N, from 1 at the left."));
  }
  if (!hexadecimal_.empty() && any_binary_) {
    doubts.push_back(text("The bit string ", in_quotes(hexadecimal_),
                          " was read as hexadecimal, though others are not. If x is a lost particle, give --lost x."));
  }
  return doubts;
}

}  // namespace spintomo::client
