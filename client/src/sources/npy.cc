#include "sources/npy.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "sources/source.h"
#include "support/text.h"
#include "text/encoding.h"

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
                                                    {"i4", 4, read_number<std::int32_t>},
                                                    {"i2", 2, read_number<std::int16_t>},
                                                    {"i1", 1, read_number<std::int8_t>},
                                                    {"u8", 8, read_number<std::uint64_t>},
                                                    {"u4", 4, read_number<std::uint32_t>},
                                                    {"u2", 2, read_number<std::uint16_t>},
                                                    {"u1", 1, read_number<std::uint8_t>},
                                                    {"b1", 1, read_number<std::uint8_t>}});

// One element, or one field of a record. Its descriptor is like "<f8" or "<U3".
struct Field {
  std::string name;
  std::string descriptor;
  std::size_t offset = 0;

  char kind() const { return descriptor.size() > 1 ? descriptor[1] : '?'; }
  // 0 if it is unknown.
  std::size_t size() const {
    const std::string digits = descriptor.size() > 2 ? descriptor.substr(2, descriptor.find('[') - 2) : "";
    return static_cast<std::size_t>(std::clamp(detail::to_number(digits).value_or(0), 0.0, 1e6)) *
           (kind() == 'U' ? 4 : 1);
  }
};

// From "'<f8'", or from "[('theta', '<f8'), ('m', '<i8')]". Empty for records that nest or hold arrays.
std::vector<Field> fields_in(std::string_view header) {
  if (!entry(header, "'descr'", ':', ',').starts_with('['))
    return {{"", std::string(entry(header, "'descr'", '\'', '\''))}};
  const std::size_t first = header.find('[');
  const std::vector<std::string_view> parts = detail::split(header.substr(first, header.find(")]") - first), '\'');
  std::vector<Field> fields;
  for (std::size_t k = 1, offset = 0; k + 3 < parts.size(); k += 4) {
    const Field& field = fields.emplace_back(Field{std::string(parts[k]), std::string(parts[k + 2]), offset});
    if (field.size() == 0 || detail::trimmed(parts[k + 1]) != "," || parts[k + 3].starts_with(',')) return {};
    offset += field.size();
  }
  return fields;
}

ArrayValues decoded(std::string_view data, const Field& field, std::size_t stride, std::size_t count,
                    const InputFile& file) {
  const auto* type =
      std::ranges::find(kTypes, field.descriptor.substr(field.descriptor.empty() ? 0 : 1), &ElementType::name);
  const bool textual = (field.kind() == 'U' || field.kind() == 'S') && field.size() > 0;
  if (type == kTypes.end() && !textual) {
    file.fail(text("its elements have the type ", detail::in_quotes(field.descriptor),
                   field.kind() == 'O' ? ", a pickle, which is never loaded" : "",
                   "; save real or complex numbers (from QuTiP, rho.full())"));
  }
  if (data.size() / stride < count) file.fail("it is cut short");
  const bool big_endian = field.descriptor[0] == '>';
  ArrayValues values;
  for (std::size_t k = 0; k < count; ++k) {
    const char* element = &data[k * stride + field.offset];
    if (!textual) {
      values.re.push_back(type->read(element, big_endian));
      if (field.kind() == 'c') values.im.push_back(type->read(element + type->size / 2, big_endian));
      continue;
    }
    std::string& words = values.texts.emplace_back();
    for (std::size_t at = 0; at < field.size(); at += field.kind() == 'U' ? 4 : 1) {
      const double code =
          (field.kind() == 'U' ? read_number<std::uint32_t> : read_number<std::uint8_t>)(element + at, big_endian);
      if (code > 0) words += code <= '~' ? static_cast<char>(code) : '?';
    }
  }
  return values;
}

}  // namespace

std::vector<Array> npy_arrays(const std::string& name, std::string_view start,
                              const std::function<std::string_view()>& bytes, const InputFile& file) {
  if (!start.starts_with(kNpyMagic) || start.size() < 12) file.fail("it is not a .npy file; write one with numpy.save");
  const std::size_t first = start[6] == 1 ? 10 : 12;
  const auto length = static_cast<std::size_t>(start[6] == 1 ? read_number<std::uint16_t>(&start[8], false)
                                                             : read_number<std::uint32_t>(&start[8], false));
  if (length > start.size() - first) file.fail("it is cut short");
  const std::string header = to_utf8(start.substr(first, length));
  const std::string_view after_types = std::string_view(header).substr(header.rfind(']') + 1);
  std::vector<std::size_t> shape;
  for (const std::string_view side : detail::split(entry(after_types, "'shape'", '(', ')'), ',')) {
    if (!detail::trimmed(side).empty()) shape.push_back(detail::to_count(side, file.name() + ": a side of the array"));
  }
  const bool by_column = entry(after_types, "'fortran_order'", ':', ',').starts_with("True");
  std::vector<Field> fields = fields_in(header);
  if (fields.empty()) fields.push_back({"", "nested records"});
  const std::size_t stride = fields.back().offset + fields.back().size();
  std::vector<Array> arrays;
  for (const Field& field : fields) {
    const auto load = [=, &file] {
      const std::string_view all = bytes();
      return decoded(std::string_view(all).substr(std::min(first + length, all.size())), field, stride, size_of(shape),
                     file);
    };
    arrays.push_back({field.name.empty() ? name : text(name, '/', field.name), shape, load, {}, by_column});
  }
  return arrays;
}

Contents npy_contents(InputFile& file) {
  const auto bytes = std::make_shared<const std::string>(file.read_all(kMostUnpackedBytes));
  return {npy_arrays(
      "array", *bytes, [bytes] { return std::string_view(*bytes); }, file)};
}

}  // namespace spintomo::client
