#pragma once

// A state, an observable or a readout matrix among labelled arrays.

#include "layout/matrix_file.h"

namespace spintomo::client {

/// With m = +j first. A ket is one column.
NumberArray matrix_of_arrays(const Source& source, MatrixForm form, const ReadOptions& options);

/// The matrices of a stack, or the rows of a table as kets.
std::vector<NumberArray> stack_of_arrays(const Source& source, const ReadOptions& options);

}  // namespace spintomo::client
