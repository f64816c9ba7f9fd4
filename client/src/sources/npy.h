#pragma once

// NumPy's .npy format, versions 1 to 3.

#include <string>
#include <string_view>
#include <vector>

#include "sources/arrays.h"

namespace spintomo::client {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// The array of a .npy file that begins with `start`, or one for each field of its records. `bytes` gives all of the
/// file. `file` is only for naming in errors.
std::vector<Array> npy_arrays(const std::string& name, std::string_view start,
                              const std::function<std::string_view()>& bytes, const InputFile& file);

}  // namespace spintomo::client
