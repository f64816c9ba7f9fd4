#pragma once

// A matrix or a vector that is written out as text or on a sheet, with any titles and labels around it.

#include "layout/matrix_labels.h"
#include "sources/line_reader.h"

namespace spintomo::client {

enum class MatrixForm {
  /// Real and square. Its labels may say which side is the prepared one.
  kReadout,
  /// Complex and square, or else a ket.
  kOperator,
  /// One row or one column.
  kKet,
};

/// The lines of plain text, or of the sheet that holds numbers.
std::unique_ptr<LineReader> matrix_lines(Source& source, const ReadOptions& options);

/// From the lines that `reader` has left, with m = +j first. A ket is one column.
NumberArray read_matrix(LineReader& reader, MatrixForm form, const ReadOptions& options);

}  // namespace spintomo::client
