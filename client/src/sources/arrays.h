#pragma once

// What the formats of named arrays share.

#include <functional>
#include <span>

#include "sources/source.h"

namespace spintomo::client {

/// Row by row. An array holds numbers or texts.
struct ArrayValues {
  std::vector<double> re = {};
  /// Empty for real numbers.
  std::vector<double> im = {};
  std::vector<std::string> texts = {};
};

struct Array {
  /// With / after each group or struct.
  std::string path;
  std::vector<std::size_t> shape;
  /// Called only if the array is needed and small enough. It throws InvalidInput if the array cannot be read.
  std::function<ArrayValues()> load;
  std::string unit = {};
  /// Whether `load` gives the values with the first index running fastest, as MATLAB does.
  bool by_column = false;
};

/// The table or the matrix that is wanted, from a file's arrays.
Rows rows_of_arrays(std::span<const Array> arrays, const Request& request);

/// The product of the sides, or a huge number if that overflows.
std::size_t size_of(std::span<const std::size_t> shape);
/// Row by row, and checked against the shape and the limit.
ArrayValues values_of(const Array& array, const InputFile& file);
/// MATLAB's matrix of characters, given by column, as a text for each row.
Array text_array(Array characters, const InputFile& file);

Rows table_of_arrays(std::span<const Array> arrays, const Request& request);
/// Such as "'theta' (9), 'counts' (9 by 3)".
std::string listed(std::span<const Array> arrays);
std::string leaf_of(const Array& array);
std::string group_of(const Array& array);
/// The sides that are not 1.
std::vector<std::size_t> squeezed(const Array& array);

}  // namespace spintomo::client
