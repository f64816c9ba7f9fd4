#pragma once

#include "layout/header.h"
#include "sources/line_reader.h"
#include "text/cells.h"

namespace spintomo::client {

/// Everything above the first row of data.
struct TableHead {
  /// A line such as "# spin: 7/2".
  struct Setting {
    std::string value;
    std::int64_t line = 0;
  };

  Header header;
  std::int64_t header_line = 0;
  std::int64_t first_row_line = 0;
  /// The header's line and those that belong to it, as they were written.
  std::vector<std::string> header_texts;
  /// The first few rows, for hints.
  std::vector<std::string> first_rows;
  /// The other lines.
  std::vector<std::string> remarks;
  std::map<std::string, Setting> settings;
  /// Unnamed cells that lead each row.
  std::size_t index_cells = 0;
  /// Whether more heads may follow among the data, as in LabVIEW's files.
  bool segmented = false;
};

/// The line that ends each of those heads.
inline constexpr std::string_view kSegmentHeadEnd = "***End_of_Header***";

/// Throws InvalidInput, with the columns that it found, if there is no table.
TableHead find_head(LineReader& lines, const std::vector<ColumnChoice>& choices, bool of_matrix);

}  // namespace spintomo::client
