#pragma once

// Arrays whose elements are arrays: MATLAB's cells and arrays of structs, and HDF5's lists of any length.

#include "sources/arrays.h"

namespace spintomo::client {

inline constexpr std::size_t kMostCells = 200'000;
inline constexpr const char* kTooManyCellsFault = "has over 200000 cells; save it as one full array";
inline constexpr const char* kMixedCellsFault =
    "has cells that are not all numbers, texts or lists; save it as one full array";
inline constexpr const char* kSparseFault = "is sparse; save it with full()";
inline constexpr const char* kMatlabObjectFault =
    "is a string, a table or another object, which only MATLAB can read; save it with cellstr(), double() or "
    "table2struct(t, 'ToScalar', true)";

enum class CellOrder { kByRow, kByColumn };

/// One array with the sides `outer` and then, if the cells are lists, as long a side as the longest has. Short lists
/// end in missing values.
Array stacked(const std::string& path, const std::vector<std::size_t>& outer, CellOrder order, std::vector<Array> cells,
              const InputFile& file);

/// The same array with its values in memory, or with the fault that they are mixed if they cannot be read.
Array loaded(const Array& cell, const InputFile& file);

}  // namespace spintomo::client
