#pragma once

// NumPy's .npy format, versions 1 to 3.

#include <complex>
#include <string>
#include <string_view>
#include <vector>

#include "sources/arrays.h"

namespace spintomo::client {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// A vector (one column) or a matrix, row by row.
struct NumberArray {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<std::complex<double>> values;
};

/// The array of a .npy file that begins with `start`, or one for each field of its records. `bytes` gives all of the
/// file. `file` is only for naming in errors.
std::vector<Array> npy_arrays(const std::string& name, std::string_view start,
                              const std::function<std::string()>& bytes, const InputFile& file);

/// A whole .npy file of numbers.
NumberArray parse_npy(std::string_view bytes, const InputFile& file);

/// What precedes the numbers of a row-major array of doubles, or of complex doubles. With `layers` it has three axes.
std::string npy_header(std::size_t rows, std::size_t columns, bool complex, std::size_t layers = 0);

}  // namespace spintomo::client
