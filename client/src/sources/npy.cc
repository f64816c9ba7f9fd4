#include "sources/npy.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "sources/python_literal.h"
#include "sources/source.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::text;

static_assert(std::endian::native == std::endian::little);

template <typename Number>
double read_number(const char* bytes, bool big_endian) {
  std::array<char, sizeof(Number)> copy{};
  std::memcpy(copy.data(), bytes, copy.size());
  if (big_endian) std::ranges::reverse(copy);
  return static_cast<double>(std::bit_cast<Number>(copy));
}

// IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction.
double read_half(const char* bytes, bool big_endian) {
  const auto bits = static_cast<unsigned>(read_number<std::uint16_t>(bytes, big_endian));
  const auto exponent = static_cast<int>(bits >> 10U & 0x1FU);
  const unsigned fraction = bits & 0x3FFU;
  double size = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 0x400, exponent - 25);
  if (exponent == 0x1F) size = fraction == 0 ? INFINITY : NAN;
  return (bits & 0x8000U) != 0 ? -size : size;
}

struct ElementType {
  std::string_view name;
  double (*read)(const char*, bool);
};

// The layout of a long double depends on the machine that wrote it, so it is not among these.
constexpr auto kTypes = std::to_array<ElementType>({{"f8", read_number<double>},
                                                    {"f4", read_number<float>},
                                                    {"f2", read_half},
                                                    {"c16", read_number<double>},
                                                    {"c8", read_number<float>},
                                                    {"i8", read_number<std::int64_t>},
                                                    {"i4", read_number<std::int32_t>},
                                                    {"i2", read_number<std::int16_t>},
                                                    {"i1", read_number<std::int8_t>},
                                                    {"u8", read_number<std::uint64_t>},
                                                    {"u4", read_number<std::uint32_t>},
                                                    {"u2", read_number<std::uint16_t>},
                                                    {"u1", read_number<std::uint8_t>},
                                                    {"b1", read_number<std::uint8_t>}});

// The elements of an array, or one field of its records.
struct Field {
  std::string path;
  // Such as "<f8" or "<U3".
  std::string descriptor = {};
  std::vector<std::size_t> shape = {};
  // In bytes: where the first element lies, and how far the next is along each side.
  std::size_t offset = 0;
  std::vector<std::size_t> strides = {};

  char kind() const { return descriptor.size() > 1 ? descriptor[1] : '?'; }
  bool is_text() const { return kind() == 'U' || kind() == 'S'; }
  std::size_t element_size() const {
    const std::string digits = descriptor.size() > 2 ? descriptor.substr(2, descriptor.find('[') - 2) : "";
    const double count = std::clamp(detail::to_number(digits).value_or(0), 0.0, 1e9);
    return static_cast<std::size_t>(count) * (kind() == 'U' ? 4 : 1);
  }
  const ElementType* type() const {
    const auto* found = std::ranges::find(kTypes, descriptor.substr(descriptor.empty() ? 0 : 1), &ElementType::name);
    return found == kTypes.end() ? nullptr : found;
  }
};

// The fields of one element or record, and its size in bytes.
struct Record {
  std::vector<Field> fields;
  std::size_t size = 0;
};

[[noreturn]] void refuse_header(const InputFile& file) { file.fail("its .npy header is damaged"); }

std::vector<std::size_t> shape_in(const PythonLiteral& sides, const InputFile& file) {
  if (!sides.is_sequence) return {static_cast<std::size_t>(detail::to_count(sides.word, file.name() + ": a side"))};
  std::vector<std::size_t> shape;
  for (const PythonLiteral& side : sides.items)
    shape.push_back(detail::to_count(side.word, file.name() + ": a side of the array"));
  return shape;
}

// An array of such records. Its sides come before those that the fields have.
Record repeated(Record record, const std::vector<std::size_t>& shape, bool by_column) {
  std::vector<std::size_t> strides(shape.size());
  for (std::size_t k = 0; k < shape.size(); ++k) {
    const std::size_t side = by_column ? k : shape.size() - 1 - k;
    strides[side] = record.size;
    record.size = size_of(std::array{record.size, shape[side]});
  }
  for (Field& field : record.fields) {
    field.shape.insert(field.shape.begin(), shape.begin(), shape.end());
    field.strides.insert(field.strides.begin(), strides.begin(), strides.end());
  }
  return record;
}

// From '<f8', or from [('theta', '<f8'), ('counts', '<i4', (3,))], whose types may be such lists again.
Record record_of(const PythonLiteral& type, const std::string& path, const InputFile& file) {
  if (!type.is_sequence) {
    const Field field{path, type.word};
    return {{field}, field.element_size()};
  }
  Record record;
  for (const PythonLiteral& entry : type.items) {
    if (entry.items.size() < 2) refuse_header(file);
    // A field with a title has the pair (title, name), and padding has no name.
    const PythonLiteral& name = entry.items[0].items.empty() ? entry.items[0] : entry.items[0].items.back();
    Record part = record_of(entry.items[1], text(path, '/', path_part(name.word)), file);
    if (entry.items.size() > 2) part = repeated(std::move(part), shape_in(entry.items[2], file), false);
    if (name.word.empty()) part.fields.clear();
    for (Field& field : part.fields) {
      field.offset += record.size;
      record.fields.push_back(std::move(field));
    }
    record.size = size_of(std::array{record.size + part.size});
  }
  return record;
}

std::string text_at(const char* element, const Field& field) {
  const std::size_t size = field.element_size();
  if (field.kind() == 'S') return {element, strnlen(element, size)};
  std::string words;
  for (std::size_t at = 0; at < size; at += 4)
    append_character(read_number<std::uint32_t>(element + at, field.descriptor[0] == '>'), words);
  return words;
}

// Row by row. `data` holds all records.
ArrayValues decoded(std::string_view data, const Field& field) {
  const ElementType* type = field.type();
  const bool big_endian = field.descriptor[0] == '>';
  const std::size_t size = field.element_size();
  ArrayValues values{.rounding = field.kind() == 'f' && size == 2 ? kHalfRounding : 0};
  for (std::size_t k = 0, count = size_of(field.shape); k < count; ++k) {
    std::size_t place = field.offset;
    for (std::size_t side = field.shape.size(), rest = k; side-- > 0; rest /= field.shape[side])
      place += rest % field.shape[side] * field.strides[side];
    const char* element = data.data() + place;
    if (type == nullptr) {
      values.texts.push_back(text_at(element, field));
      continue;
    }
    values.re.push_back(type->read(element, big_endian));
    if (field.kind() == 'c') values.im.push_back(type->read(element + size / 2, big_endian));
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
  const PythonLiteral header =
      parse_python_literal(to_utf8(start.substr(first, length), "ISO-8859-1")).value_or(PythonLiteral());
  const PythonLiteral* type = header.find("descr");
  const PythonLiteral* order = header.find("fortran_order");
  const PythonLiteral* sides = header.find("shape");
  if (type == nullptr || order == nullptr || sides == nullptr) refuse_header(file);
  const std::vector<std::size_t> shape = shape_in(*sides, file);
  const Record all = repeated(record_of(*type, name, file), shape, order->word == "True");
  // One object makes a pickle of all the data.
  const bool is_pickle = std::ranges::count(all.fields, 'O', &Field::kind) > 0;
  std::vector<Array> arrays;
  for (const Field& field : all.fields) {
    const auto load = [bytes, field, skipped = first + length, size = all.size, &file] {
      const std::string_view whole = bytes();
      if (whole.size() < skipped + size) file.fail("it is cut short");
      return decoded(whole.substr(skipped), field);
    };
    Array& array = arrays.emplace_back(Array{field.path, field.shape, load});
    if (type->is_sequence) name_record_sides(name, shape.size(), array);
    if (is_pickle) {
      array.fault =
          "holds Python objects as a pickle, which is never loaded; save numbers or texts, as with "
          "numpy.array(x, dtype=float) or, from QuTiP, rho.full()";
    } else if (field.type() == nullptr && !field.is_text()) {
      array.fault = text("has elements of the type ", detail::in_quotes(field.descriptor), "; save them as float64");
    }
  }
  return arrays;
}

Contents npy_contents(InputFile& file) {
  const auto bytes = std::make_shared<const std::string>(file.read_all(kMostUnpackedBytes));
  const auto whole = [bytes] { return std::string_view(*bytes); };
  return {npy_arrays("array", *bytes, whole, file)};
}

}  // namespace spintomo::client
