// MATLAB's files up to version 7.

#include <matio.h>

#include <memory>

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
      return converted<std::uint32_t>(data, count);
    case MAT_T_INT16:
      return converted<std::int16_t>(data, count);
    case MAT_T_UINT16:
    case MAT_T_UTF16:
      return converted<std::uint16_t>(data, count);
    case MAT_T_INT8:
      return converted<std::int8_t>(data, count);
    case MAT_T_UINT8:
    case MAT_T_UTF8:
      return converted<std::uint8_t>(data, count);
    default:
      return {};
  }
}

std::vector<std::size_t> shape_of(const matvar_t& variable) {
  return variable.dims != nullptr ? std::vector(variable.dims, variable.dims + variable.rank)
                                  : std::vector<std::size_t>{0};
}

ArrayValues values_in(const matvar_t& variable, const std::string& path, const InputFile& file) {
  const std::size_t count = size_of(shape_of(variable));
  if (variable.class_type == MAT_C_CHAR ||
      (variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64)) {
    if (variable.isComplex == 0 || variable.data == nullptr) return {numbers_in(variable, variable.data, count)};
    const auto& parts = *static_cast<const mat_complex_split_t*>(variable.data);
    return {numbers_in(variable, parts.Re, count), numbers_in(variable, parts.Im, count)};
  }
  if (variable.class_type != MAT_C_CELL)
    file.fail(text(detail::in_quotes(path),
                   " is sparse, a table or another object; save full arrays, or use table2struct with ToScalar"));
  ArrayValues values;
  for (std::size_t k = 0; k < count; ++k) {
    const matvar_t* cell = Mat_VarGetCell(const_cast<matvar_t*>(&variable), static_cast<int>(k));  // NOLINT
    if (cell == nullptr || cell->class_type != MAT_C_CHAR)
      file.fail(text("the cells of ", detail::in_quotes(path), " are not all texts"));
    std::string& words = values.texts.emplace_back();
    for (const double code : values_in(*cell, path, file).re)
      words += code >= ' ' && code <= '~' ? static_cast<char>(code) : '?';
  }
  return values;
}

// `whole` gives the variable with its data.
void collect(const matvar_t& about, const std::string& path, const std::function<Variable()>& whole, int depth,
             const InputFile& file, std::vector<Array>& arrays) {
  if (about.class_type != MAT_C_STRUCT || size_of(shape_of(about)) != 1 || depth > kDeepestStruct) {
    Array array{path, shape_of(about), [whole, path, &file] { return values_in(*whole(), path, file); }, {}, true};
    arrays.push_back(about.class_type == MAT_C_CHAR ? text_array(std::move(array), file) : std::move(array));
    return;
  }
  const Variable parent = whole();
  for (unsigned k = 0; k < Mat_VarGetNumberOfFields(parent.get()); ++k) {
    Variable field(parent, Mat_VarGetStructFieldByIndex(parent.get(), k, 0));
    if (field && field->name != nullptr)
      collect(
          *field, text(path, '/', to_utf8(field->name)), [field] { return field; }, depth + 1, file, arrays);
  }
}

}  // namespace

Contents mat_contents(InputFile& file) {
  // Whether the message is const depends on the version of matio.
  Mat_LogInitFunc("", [](int /*level*/, auto* message) { complaint() = message; });
  const auto check = [&file](bool sound) {
    if (!sound || !complaint().empty())
      file.fail(text("it is cut short or damaged", complaint().empty() ? "" : ": ", to_utf8(complaint())));
  };
  const std::shared_ptr<mat_t> mat(Mat_Open(file.whole_path().c_str(), MAT_ACC_RDONLY), Mat_Close);
  check(mat != nullptr);
  std::vector<Variable> variables;
  while (matvar_t* about = Mat_VarReadNextInfo(mat.get())) variables.emplace_back(about, Mat_VarFree);
  check(true);
  std::vector<Array> arrays;
  for (const Variable& about : variables) {
    if (about->name == nullptr || *about->name == '\0') continue;
    const auto whole = [mat, check, about] {
      Variable read(Mat_VarRead(mat.get(), about->name), Mat_VarFree);
      check(read != nullptr);
      return read;
    };
    collect(*about, to_utf8(about->name), whole, 0, file, arrays);
  }
  return {arrays};
}

}  // namespace spintomo::client
