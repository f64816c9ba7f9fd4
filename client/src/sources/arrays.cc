#include "sources/arrays.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <set>

#include "spintomo/error.h"
#include "support/text.h"
#include "text/cells.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

template <typename Value>
void to_row_order(std::vector<Value>& values, const std::vector<std::size_t>& shape) {
  std::vector<Value> ordered(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    std::size_t place = 0;
    for (std::size_t rest = k; const std::size_t side : shape) {
      place = place * side + rest % side;
      rest /= side;
    }
    ordered[place] = std::move(values[k]);
  }
  values = std::move(ordered);
}

}  // namespace

void refuse_as_too_large(const InputFile& file) {
  throw LimitExceeded(text(file.name(), ": it unpacks to more than the limit of ", kMostUnpackedBytes >> 20U,
                           " MiB; split it, or save it as CSV text, which has no limit"));
}

void refuse_array(const std::string& path, std::string_view cause, const InputFile& file) {
  file.fail(text("the array ", in_quotes(plain_text(path)), ' ', cause));
}

std::string ArrayValues::cell(std::size_t k) const {
  if (is_text(k)) return texts[k];
  if (std::isnan(re[k])) return "";
  std::array<char, 32> digits{};
  char* const end = digits.data() + digits.size();
  // The shortest form of the bit string 100000 is 1e+05.
  const bool whole = std::abs(re[k]) < 1e15 && re[k] == std::floor(re[k]) && re[k] != 0;
  if (whole) return {digits.data(), std::to_chars(digits.data(), end, static_cast<std::int64_t>(re[k])).ptr};
  return {digits.data(), std::to_chars(digits.data(), end, re[k]).ptr};
}

Array unreadable(std::string path, std::string fault) {
  return {.path = std::move(path), .shape = {}, .load = nullptr, .fault = std::move(fault)};
}

void add_note(std::string path, ArrayValues values, std::vector<Array>& notes) {
  const std::size_t size = std::max(values.re.size(), values.texts.size());
  if (size == 0) return;
  auto load = [values = std::move(values)] { return values; };
  notes.push_back({.path = std::move(path), .shape = {size}, .load = std::move(load), .is_note = true});
}

void append_notes(std::span<const Array> notes, std::vector<Array>& arrays) {
  std::set<std::string> taken;
  for (const Array& array : arrays) taken.insert(array.path);
  std::ranges::copy_if(notes, std::back_inserter(arrays),
                       [&](const Array& note) { return !taken.contains(note.path); });
}

void name_record_sides(const std::string& records, std::size_t rank, Array& field) {
  field.dimensions.resize(field.shape.size());
  for (std::size_t k = 0; k < std::min(rank, field.shape.size()); ++k)
    field.dimensions[k] = text(records, "/(record ", k + 1, ')');
}

std::string path_part(std::string_view name) {
  std::string part;
  for (const char letter : to_utf8(name)) part += letter == '/' ? std::string("\u2044") : std::string(1, letter);
  return part;
}

std::size_t size_of(std::span<const std::size_t> shape) {
  double size = 1;
  for (const std::size_t side : shape) size = std::min(size * static_cast<double>(side), 1e18);
  return static_cast<std::size_t>(size);
}

ArrayValues values_of(const Array& array, const InputFile& file) {
  if (!array.fault.empty()) refuse_array(array.path, array.fault, file);
  const std::size_t size = size_of(array.shape);
  if (size > kMostElements) refuse_as_too_large(file);
  if (size == 0) return {};
  ArrayValues values = array.load();
  if (values.re.empty()) values.re.assign(values.texts.size(), NAN);
  const auto fits = [size](const auto& list) { return list.empty() || list.size() == size; };
  if (values.size() != size || !fits(values.im) || !fits(values.texts))
    refuse_array(array.path, "is cut short or damaged", file);
  for (std::string& words : values.texts) words = to_utf8(detail::trimmed(words));
  if (!array.by_column || squeezed(array).size() < 2) return values;
  to_row_order(values.re, array.shape);
  to_row_order(values.im, array.shape);
  to_row_order(values.texts, array.shape);
  return values;
}

Array text_array(Array characters, const InputFile& file) {
  const std::size_t count = characters.shape.empty() ? 1 : characters.shape[0];
  const auto load = [characters, count, &file] {
    const std::vector<double> codes = values_of(characters, file).re;
    ArrayValues values{.texts = std::vector<std::string>(count)};
    for (std::size_t k = 0; k < codes.size(); ++k) append_character(codes[k], values.texts[k / (codes.size() / count)]);
    return values;
  };
  return {characters.path, {count}, load};
}

std::string name_of(const Array& array) { return plain_text(array.path); }
std::string leaf_of(const Array& array) { return plain_text(array.path.substr(group_of(array).size())); }
std::string group_of(const Array& array) { return array.path.substr(0, array.path.rfind('/') + 1); }

std::vector<std::size_t> squeezed(const Array& array) {
  std::vector<std::size_t> sides = array.shape;
  std::erase(sides, 1);
  return sides;
}

std::string listed(const Array& array) {
  std::string sides;
  for (const std::size_t side : squeezed(array)) sides += text(sides.empty() ? "" : " by ", side);
  if (sides.empty()) sides = array.fault.empty() ? "1" : "unreadable";
  return text(in_quotes(name_of(array)), " (", sides, ')');
}

}  // namespace spintomo::client
