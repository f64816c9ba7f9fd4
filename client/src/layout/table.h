#pragma once

#include <memory>

#include "layout/table_head.h"

namespace spintomo::client {

/// One labelled table: a head that says what each column is, and rows of cells.
class LabelledTable {
 public:
  virtual ~LabelledTable() = default;

  /// Moves `cells` and `line` to the next row of data.
  virtual bool next() = 0;
  /// Back to before the first row of data.
  virtual void rewind() = 0;

  /// Throws InvalidInput with the file and the line before `cause`.
  [[noreturn]] virtual void fail_at(std::int64_t at, std::string_view cause) const = 0;
  /// What the file holds, and how to name its columns.
  virtual std::string columns_in_words() const = 0;
  /// How many of the file's bytes are behind, or as many in proportion.
  virtual std::int64_t bytes_read() const = 0;
  /// Whether the last row had no line end.
  virtual bool unended() const { return false; }

  TableHead head;
  Cells cells;
  /// The number of the line or row, from 1.
  std::int64_t line = 0;
  /// What could not become a column.
  std::vector<std::string> ignored;
  std::vector<std::string> doubts;
};

/// The table below the first header that names a direction or, `of_matrix`, the elements of a matrix.
std::unique_ptr<LabelledTable> table_of_lines(std::unique_ptr<LineReader> lines, std::vector<ColumnChoice> choices,
                                              bool of_matrix);

/// The table that the arrays of one group make: a row for each axis, or for each shot. It refers to `source`.
std::unique_ptr<LabelledTable> table_of_arrays(const Source& source, const ReadOptions& options);

}  // namespace spintomo::client
