// MATLAB's files of the versions 4 to 7. Version 7.3 is HDF5.

#include <matio.h>

#include <bit>
#include <memory>
#include <utility>

#include "sources/cell_arrays.h"
#include "sources/source.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::text;
using Variable = std::shared_ptr<matvar_t>;

constexpr int kDeepestStruct = 8;

// The library reports damage only to its log, and goes on. Each file is read in a process of its own.
std::string& complaint() {
  static std::string words;
  return words;
}

template <typename Number>
std::vector<double> converted(const void* data, std::size_t count) {
  return {static_cast<const Number*>(data), static_cast<const Number*>(data) + count};
}

std::vector<double> numbers_in(const matvar_t& variable, const void* data, std::size_t count) {
  if (data == nullptr || variable.nbytes < count * Mat_SizeOf(variable.data_type)) return {};
  switch (variable.data_type) {
    case MAT_T_DOUBLE:
      return converted<double>(data, count);
    case MAT_T_SINGLE:
      return converted<float>(data, count);
    case MAT_T_INT64:
      return converted<std::int64_t>(data, count);
    case MAT_T_UINT64:
      return converted<std::uint64_t>(data, count);
    case MAT_T_INT32:
      return converted<std::int32_t>(data, count);
    case MAT_T_UINT32:
    case MAT_T_UTF32:
      return converted<std::uint32_t>(data, count);
    case MAT_T_INT16:
      return converted<std::int16_t>(data, count);
    case MAT_T_UINT16:
    case MAT_T_UTF16:
      return converted<std::uint16_t>(data, count);
    case MAT_T_INT8:
      return converted<std::int8_t>(data, count);
    case MAT_T_UINT8:
      return converted<std::uint8_t>(data, count);
    default:
      return {};
  }
}

std::vector<std::size_t> shape_of(const matvar_t& variable) {
  return variable.dims != nullptr ? std::vector(variable.dims, variable.dims + variable.rank)
                                  : std::vector<std::size_t>{0};
}

// The characters of a text in UTF-8, which has more bytes than the array has elements.
std::vector<double> characters_in(std::string_view bytes) {
  std::vector<unsigned> codes;
  for (const unsigned char byte : bytes) {
    const int ones = std::countl_one(byte);
    if (ones == 1 && !codes.empty()) {
      codes.back() = codes.back() << 6U | (byte & 0x3FU);
    } else {
      codes.push_back(byte & (0x7FU >> static_cast<unsigned>(ones)));
    }
  }
  return {codes.begin(), codes.end()};
}

ArrayValues values_in(const matvar_t& variable) {
  const std::size_t count = size_of(shape_of(variable));
  if (variable.data == nullptr) return {};
  if (variable.isComplex != 0) {
    const auto& parts = *static_cast<const mat_complex_split_t*>(variable.data);
    return {numbers_in(variable, parts.Re, count), numbers_in(variable, parts.Im, count)};
  }
  if (variable.data_type == MAT_T_UTF8)
    return {characters_in({static_cast<const char*>(variable.data), variable.nbytes})};
  return {numbers_in(variable, variable.data, count)};
}

// It gives a variable with its data, or null.
using Fetch = std::function<Variable()>;

// Any variable but a cell array or a struct.
Array plain_array(const matvar_t& about, const std::string& path, const Fetch& fetch, const InputFile& file) {
  if (about.class_type == MAT_C_EMPTY) return {path, {0}, nullptr};
  if (about.class_type == MAT_C_SPARSE) return unreadable(path, kSparseFault);
  if (about.class_type == MAT_C_CELL || about.class_type == MAT_C_STRUCT) return unreadable(path, kMixedCellsFault);
  if (about.class_type != MAT_C_CHAR && (about.class_type < MAT_C_DOUBLE || about.class_type > MAT_C_UINT64))
    return unreadable(path, kMatlabObjectFault);
  const auto load = [fetch] {
    const Variable whole = fetch();
    return whole ? values_in(*whole) : ArrayValues();
  };
  const Array array{path, shape_of(about), load, {}, true};
  return about.class_type == MAT_C_CHAR ? text_array(array, file) : array;
}

// `part` gives each cell of `parent`, or one field of each of its structs.
Array array_of_parts(const Variable& parent, const std::string& path, const std::function<matvar_t*(std::size_t)>& part,
                     const InputFile& file) {
  const std::vector<std::size_t> shape = shape_of(*parent);
  if (size_of(shape) > kMostCells) return unreadable(path, kTooManyCellsFault);
  std::vector<Array> cells;
  for (std::size_t k = 0; k < size_of(shape); ++k) {
    const Variable cell(parent, part(k));
    const Fetch fetch = [cell] { return Variable(cell); };
    cells.push_back(cell ? plain_array(*cell, path, fetch, file) : Array{path, {0}, nullptr});
  }
  return stacked(path, shape, CellOrder::kByColumn, std::move(cells), file);
}

void collect(const matvar_t& about, const std::string& path, const Fetch& fetch, int depth, const InputFile& file,
             std::vector<Array>& arrays) {
  if ((about.class_type != MAT_C_STRUCT && about.class_type != MAT_C_CELL) || depth > kDeepestStruct) {
    arrays.push_back(plain_array(about, path, fetch, file));
    return;
  }
  const Variable parent = fetch();
  if (!parent) {
    arrays.push_back(unreadable(path, "is cut short or damaged"));
    return;
  }
  if (about.class_type == MAT_C_CELL) {
    const auto cell = [&](std::size_t k) { return Mat_VarGetCell(parent.get(), static_cast<int>(k)); };
    arrays.push_back(array_of_parts(parent, path, cell, file));
    return;
  }
  char* const* names = Mat_VarGetStructFieldnames(parent.get());
  for (unsigned index = 0; names != nullptr && index < Mat_VarGetNumberOfFields(parent.get()); ++index) {
    const std::string name = text(path, '/', path_part(names[index]));
    const auto field = [&](std::size_t k) { return Mat_VarGetStructFieldByIndex(parent.get(), index, k); };
    if (size_of(shape_of(*parent)) != 1) {
      arrays.push_back(array_of_parts(parent, name, field, file));
      name_record_sides(path, shape_of(*parent).size(), arrays.back());
    } else if (const Variable only(parent, field(0)); only) {
      const Fetch fetch_field = [only] { return Variable(only); };
      collect(*only, name, fetch_field, depth + 1, file, arrays);
    }
  }
}

}  // namespace

Contents mat_contents(InputFile& file) {
  // Whether the message is const depends on the version of matio.
  Mat_LogInitFunc("", [](int /*level*/, auto* message) { complaint() = message; });
  const std::shared_ptr<mat_t> mat(Mat_Open(file.whole_path().c_str(), MAT_ACC_RDONLY), Mat_Close);
  std::vector<Variable> variables;
  while (matvar_t* about = mat ? Mat_VarReadNextInfo(mat.get()) : nullptr) variables.emplace_back(about, Mat_VarFree);
  // What is lost of this list may be the labels.
  if (!mat || !complaint().empty())
    file.fail(text("it is cut short or damaged", complaint().empty() ? "" : ": ", to_utf8(complaint())));
  std::vector<Array> arrays;
  for (const Variable& about : variables) {
    if (about->name == nullptr || *about->name == '\0') {
      // The library does not give the name of an object. Nameless bytes are MATLAB's own.
      if (about->class_type != MAT_C_UINT8) arrays.push_back(unreadable(kUnknownName, kMatlabObjectFault));
      continue;
    }
    const Fetch fetch = [mat, about] {
      const Variable read(Mat_VarRead(mat.get(), about->name), Mat_VarFree);
      return std::exchange(complaint(), "").empty() ? read : nullptr;
    };
    collect(*about, path_part(about->name), fetch, 0, file, arrays);
  }
  return {arrays};
}

}  // namespace spintomo::client
