#include "sources/arrays.h"

#include <algorithm>
#include <cmath>

#include "sources/npy.h"
#include "support/text.h"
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

bool is_named(const Array& array, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, detail::lower_case(leaf_of(array))) > 0;
}

// Whether a list beside the matrix labels its levels from m = −j upwards.
bool is_labelled_upwards(std::span<const Array> arrays, const Array& matrix, std::size_t side, const InputFile& file) {
  return std::ranges::any_of(arrays, [&](const Array& other) {
    if (&other == &matrix || group_of(other) != group_of(matrix) || squeezed(other) != std::vector{side}) return false;
    const std::vector<double> labels = values_of(other, file).re;
    for (std::size_t k = 0; k < labels.size(); ++k) {
      if (labels[k] != static_cast<double>(k) - static_cast<double>(side - 1) / 2) return false;
    }
    return !labels.empty();
  });
}

const Array& chosen_matrix(std::span<const Array> arrays, const InputFile& file) {
  const auto square = [](const Array& array) {
    const std::vector<std::size_t> sides = squeezed(array);
    return sides.size() == 2 && sides[0] == sides[1] && !is_named(array, {"im", "imag"});
  };
  const auto named = [](const Array& array) {
    return is_named(array, {"rho", "ket", "psi", "state", "readout", "confusion", "observable", "re", "real"});
  };
  if (arrays.size() == 1) return arrays[0];
  if (std::ranges::count_if(arrays, square) == 1) return *std::ranges::find_if(arrays, square);
  if (std::ranges::count_if(arrays, named) == 1) return *std::ranges::find_if(arrays, named);
  file.fail(text("it holds ", listed(arrays), "; choose the matrix by writing FILE::NAME"));
}

Rows matrix_of_arrays(std::span<const Array> arrays, const InputFile& file) {
  const Array& matrix = chosen_matrix(arrays, file);
  std::vector<std::size_t> sides = squeezed(matrix);
  if (sides.size() > 2) file.fail(text("its array has ", sides.size(), " dimensions; give a matrix or a vector"));
  sides.resize(2, 1);
  ArrayValues values = values_of(matrix, file);
  if (values.re.empty()) file.fail("its array is empty, or holds no numbers");
  for (const Array& other : arrays) {
    if (is_named(matrix, {"re", "real"}) && is_named(other, {"im", "imag"}) && group_of(other) == group_of(matrix))
      values.im = values_of(other, file).re;
  }
  if (values.im.empty()) values.im.resize(values.re.size());
  if (values.im.size() != values.re.size()) file.fail("the real and imaginary parts differ in shape");
  if (is_labelled_upwards(arrays, matrix, sides[0], file)) {
    std::ranges::reverse(values.re);
    std::ranges::reverse(values.im);
  }
  Rows rows{npy_header(sides[0], sides[1], true)};
  for (std::size_t k = 0; k < values.re.size(); ++k) {
    const std::array parts = {values.re[k], values.im[k]};
    rows.text.append(reinterpret_cast<const char*>(parts.data()), sizeof parts);
  }
  return rows;
}

}  // namespace

std::size_t size_of(std::span<const std::size_t> shape) {
  double size = 1;
  for (const std::size_t side : shape) size = std::min(size * static_cast<double>(side), 1e18);
  return static_cast<std::size_t>(size);
}

std::string leaf_of(const Array& array) { return array.path.substr(group_of(array).size()); }
std::string group_of(const Array& array) { return array.path.substr(0, array.path.rfind('/') + 1); }

std::vector<std::size_t> squeezed(const Array& array) {
  std::vector<std::size_t> sides = array.shape;
  std::erase(sides, 1);
  return sides;
}

std::string listed(std::span<const Array> arrays) {
  constexpr std::size_t kMost = 12;
  std::string words = arrays.empty() ? "no arrays" : "";
  for (const Array& array : arrays.first(std::min(arrays.size(), kMost))) {
    std::string sides;
    for (const std::size_t side : squeezed(array)) sides += text(sides.empty() ? "" : " by ", side);
    words += text(words.empty() ? "" : ", ", in_quotes(to_utf8(array.path)), " (", sides.empty() ? "1" : sides, ')');
  }
  return arrays.size() > kMost ? words + " and more" : words;
}

ArrayValues values_of(const Array& array, const InputFile& file) {
  const std::size_t size = size_of(array.shape);
  if (size > kMostUnpackedBytes / sizeof(double)) refuse_as_too_large(file);
  if (size == 0) return {};
  ArrayValues values = array.load();
  if (std::max(values.re.size(), values.texts.size()) != size)
    file.fail(text("the array ", in_quotes(to_utf8(array.path)), " is cut short or damaged"));
  if (!array.by_column || squeezed(array).size() < 2) return values;
  to_row_order(values.re, array.shape);
  to_row_order(values.im, array.shape);
  to_row_order(values.texts, array.shape);
  return values;
}

Array text_array(Array characters, const InputFile& file) {
  const std::size_t count = characters.shape.empty() ? 1 : characters.shape[0];
  return {characters.path, {count}, [characters, count, &file] {
            const std::vector<double> codes = values_of(characters, file).re;
            ArrayValues values{.texts = std::vector<std::string>(count)};
            for (std::size_t k = 0; k < codes.size(); ++k)
              values.texts[k / (codes.size() / count)] +=
                  codes[k] >= ' ' && codes[k] <= '~' ? static_cast<char>(codes[k]) : '?';
            return values;
          }};
}

Rows rows_of_arrays(std::span<const Array> arrays, const Request& request) {
  std::vector<Array> within;
  std::string part = request.file.part();
  if (part.starts_with('/')) part.erase(0, 1);
  std::ranges::copy_if(arrays, std::back_inserter(within), [&part](const Array& array) {
    return part.empty() || array.path == part || array.path.starts_with(part + '/');
  });
  if (within.empty()) request.file.fail(text(part.empty() ? "" : "it has no such part; ", "it holds ", listed(arrays)));
  return request.wanted == Wanted::kMatrix ? matrix_of_arrays(within, request.file) : table_of_arrays(within, request);
}

}  // namespace spintomo::client
