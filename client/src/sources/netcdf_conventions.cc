#include "sources/netcdf_conventions.h"

#include <algorithm>

#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

double number_or(const ArrayValues& values, std::size_t index, double otherwise) {
  return index < values.re.size() && !std::isnan(values.re[index]) ? values.re[index] : otherwise;
}

// An attribute may have more digits than the values, and may be a number written as text.
std::vector<double> marks_in(const ArrayValues& attribute, StoredType type) {
  std::vector<double> marks = attribute.re;
  for (const std::string& words : attribute.texts) marks.push_back(detail::to_number(words).value_or(NAN));
  for (double& mark : marks) {
    if (type.is_real && type.bytes == 4 && std::abs(mark) < 3e38) mark = static_cast<float>(mark);
  }
  return marks;
}

void blank_missing_texts(const Attributes& attributes, ArrayValues& values) {
  for (const char* name : {"_FillValue", "missing_value"}) {
    for (const std::string& mark : attributes(name).texts) std::ranges::replace(values.texts, mark, std::string());
  }
}

}  // namespace

double default_fill(StoredType type) {
  if (type.is_real) return 9.9692099683868690e+36;
  const double count = std::ldexp(1, static_cast<int>(8 * type.bytes));
  return type.is_signed ? 1 - count / 2 : count - 1;
}

void apply_conventions(const Attributes& attributes, StoredType type, bool has_default_fill, ArrayValues& values) {
  if (!values.texts.empty()) return blank_missing_texts(attributes, values);
  std::vector<double> marks = marks_in(attributes("_FillValue"), type);
  // Any value of a byte may be meant.
  if (marks.empty() && has_default_fill && type.bytes == 1) values.filler = default_fill(type);
  if (marks.empty() && has_default_fill && type.bytes > 1) marks.push_back(default_fill(type));
  std::ranges::copy(marks_in(attributes("missing_value"), type), std::back_inserter(marks));

  // The classic format has no unsigned types.
  const std::vector<std::string> stated = attributes("_Unsigned").texts;
  const bool wraps = !type.is_real && type.is_signed && !stated.empty() && detail::lower_case(stated[0]) == "true";
  const auto unwrapped = [&](double value) {
    return wraps && value < 0 ? value + std::ldexp(1, static_cast<int>(8 * type.bytes)) : value;
  };
  const auto limit = [&](const char* name, std::size_t end, double otherwise) {
    const double of_range = number_or({marks_in(attributes("valid_range"), type)}, end, NAN);
    const double found = unwrapped(number_or({marks_in(attributes(name), type)}, 0, of_range));
    return std::isnan(found) ? otherwise : found;
  };
  const double least = limit("valid_min", 0, -INFINITY);
  const double most = limit("valid_max", 1, INFINITY);
  const double scale = number_or(attributes("scale_factor"), 0, 1);
  const double offset = number_or(attributes("add_offset"), 0, 0);
  const auto meant = [&](double stored) {
    const double value = unwrapped(stored);
    const bool is_missing = std::ranges::count(marks, stored) > 0 || value < least || value > most;
    return is_missing ? NAN : value * scale + offset;
  };
  std::ranges::transform(values.re, values.re.begin(), meant);
  values.filler = meant(values.filler);
}

std::string unit_in(const Attributes& attributes) {
  for (const char* name : {"units", "unit", "Units", "Unit"}) {
    const std::vector<std::string> texts = attributes(name).texts;
    if (texts.size() == 1) return to_utf8(detail::trimmed(texts[0]));
  }
  return "";
}

bool is_reserved_attribute(std::string_view name) {
  const std::vector<std::string_view> names = detail::split(
      "CLASS NAME TITLE VERSION FLAVOR missing_value valid_range actual_range flag_values flag_masks coordinates", ' ');
  return name.starts_with('_') || name.starts_with("DIMENSION_") || name.starts_with("MATLAB_") ||
         name.starts_with("Python.") || name.ends_with("_LIST") || std::ranges::count(names, name) > 0;
}

void join_characters(const std::set<std::string>& paths, std::vector<Array>& arrays) {
  std::set<std::string> of_others;
  for (const Array& array : arrays) {
    if (!paths.contains(array.path)) of_others.insert(array.dimensions.begin(), array.dimensions.end());
  }
  for (Array& array : arrays) {
    if (!paths.contains(array.path) || array.dimensions.empty() || of_others.contains(array.dimensions.back()) ||
        size_of(array.shape) > kMostElements)
      continue;
    const std::size_t length = array.shape.back();
    array.shape.pop_back();
    array.dimensions.pop_back();
    array.load = [characters = array.load, length, count = size_of(array.shape)] {
      const std::vector<std::string> letters = length > 0 ? characters().texts : std::vector<std::string>();
      ArrayValues values{.texts = std::vector<std::string>(count)};
      for (std::size_t k = 0; k < std::min(letters.size(), count * length); ++k) values.texts[k / length] += letters[k];
      return values;
    };
  }
}

}  // namespace spintomo::client
