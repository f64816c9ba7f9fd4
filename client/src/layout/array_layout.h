#pragma once

// Which side of a measurement's arrays runs over the axes, which over the outcomes, and what labels those.

#include <memory>

#include "layout/array_choice.h"
#include "spintomo/client/input_files.h"

namespace spintomo::client {

/// A column whose cells are elements of an array.
struct ArrayColumn {
  Column column;
  std::shared_ptr<const ArrayValues> values;
  /// The index of its cell in the first row, and how far that moves along each side of the rows.
  std::size_t first = 0;
  std::vector<std::size_t> strides = {};
  /// For a bit string with an element for each particle: how many there are, and how far apart.
  std::size_t particles = 1;
  std::size_t particle_stride = 0;
};

struct ArrayLayout {
  /// The rows run over these sides, the last fastest.
  std::vector<std::size_t> sides;
  std::vector<ArrayColumn> columns;
  /// Where this column has no value there is no row: an axis has fewer shots or outcomes than the longest.
  std::optional<std::size_t> ragged_column;
  std::map<std::string, std::string> settings;
  std::vector<std::string> ignored;
  std::vector<std::string> doubts;
};

ArrayLayout lay_out_arrays(const Source& source, const ReadOptions& options);

}  // namespace spintomo::client
