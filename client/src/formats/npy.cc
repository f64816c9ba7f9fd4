#include "formats/npy.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "formats/encoding.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::text;

static_assert(std::endian::native == std::endian::little);

// The text between `open` and `close` that follows `key` in the header's dictionary.
std::string_view entry(std::string_view header, std::string_view key, char open, char close) {
  std::size_t at = header.find(key);
  if (at != std::string_view::npos) at = header.find(open, at + key.size());
  if (at == std::string_view::npos) return {};
  return detail::trimmed(header.substr(at + 1, header.find(close, at + 1) - at - 1));
}

template <typename Number>
double read_number(const char* bytes, bool big_endian) {
  std::array<char, sizeof(Number)> copy{};
  std::memcpy(copy.data(), bytes, copy.size());
  if (big_endian) std::ranges::reverse(copy);
  return static_cast<double>(std::bit_cast<Number>(copy));
}

struct ElementType {
  std::string_view name;
  std::size_t size;
  double (*read)(const char*, bool);
};

constexpr auto kTypes = std::to_array<ElementType>({{"f8", 8, read_number<double>},
                                                    {"f4", 4, read_number<float>},
                                                    {"c16", 16, read_number<double>},
                                                    {"c8", 8, read_number<float>},
                                                    {"i8", 8, read_number<std::int64_t>},
                                                    {"i4", 4, read_number<std::int32_t>}});

}  // namespace

NumberArray parse_npy(std::string_view bytes, const InputFile& file) {
  if (!bytes.starts_with(kNpyMagic) || bytes.size() < 12) file.fail("it is not a .npy file; write one with numpy.save");
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  const auto length = static_cast<std::size_t>(bytes[6] == 1 ? read_number<std::uint16_t>(&bytes[8], false)
                                                             : read_number<std::uint32_t>(&bytes[8], false));
  if (length > bytes.size() - start) file.fail("it is cut short");
  const std::string header = to_utf8(bytes.substr(start, length));
  const std::string_view data = bytes.substr(start + length);

  const std::string_view descriptor = entry(header, "'descr'", '\'', '\'');
  const auto* type = std::ranges::find(kTypes, descriptor.substr(descriptor.empty() ? 0 : 1), &ElementType::name);
  if (type == kTypes.end()) {
    file.fail(text("its elements have the type ", detail::in_quotes(descriptor),
                   "; save real or complex numbers (from QuTiP, rho.full())"));
  }
  std::vector<std::size_t> shape;
  for (const std::string_view side : detail::split(entry(header, "'shape'", '(', ')'), ',')) {
    if (!detail::trimmed(side).empty()) shape.push_back(detail::to_count(side, file.name() + ": a side of the array"));
  }
  if (shape.empty() || shape.size() > 2)
    file.fail(text("its array has ", shape.size(), " dimensions; give a matrix or a vector"));
  NumberArray array{shape[0], shape.size() == 2 ? shape[1] : 1, {}};
  if (array.rows == 0 || array.columns == 0) file.fail("its array is empty");
  if (data.size() / type->size / array.rows < array.columns) file.fail("it is cut short");

  const bool by_column = entry(header, "'fortran_order'", ':', ',').starts_with("True");
  const bool big_endian = descriptor[0] == '>';
  for (std::size_t k = 0; k < array.rows * array.columns; ++k) {
    const char* element = &data[type->size * (by_column ? k % array.columns * array.rows + k / array.columns : k)];
    array.values.emplace_back(type->read(element, big_endian),
                              type->name[0] == 'c' ? type->read(element + type->size / 2, big_endian) : 0);
  }
  return array;
}

std::string npy_header(std::size_t rows, std::size_t columns, bool complex, std::size_t layers) {
  std::string dictionary = text("{'descr': '<", complex ? "c16" : "f8", "', 'fortran_order': False, 'shape': (",
                                layers > 0 ? text(layers, ", ") : "", rows, ", ", columns, "), }");
  dictionary.append(63 - (dictionary.size() + 10) % 64, ' ').push_back('\n');
  return text(kNpyMagic, '\1', '\0', static_cast<char>(dictionary.size() % 256),
              static_cast<char>(dictionary.size() / 256), dictionary);
}

}  // namespace spintomo::client
