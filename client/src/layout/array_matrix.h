#pragma once

// A state, an observable or a readout matrix among labelled arrays.

#include "layout/matrix_file.h"

namespace spintomo::client {

/// With m = +j first. A ket is one column.
NumberArray matrix_of_arrays(const Source& source, MatrixForm form, const ReadOptions& options);

/// A list for each name, or one matrix with a list of the names of its rows. Nothing if the file has neither.
std::optional<NumberArray> named_rows_of_arrays(const Source& source, const ReadOptions& options);

using NamedArrays = std::vector<std::pair<std::string, NumberArray>>;

/// A square matrix under each name, or one stack of them with or without a list of names.
NamedArrays named_matrices_of(const Source& source, const ReadOptions& options);

/// The same for states, which may also be kets.
NamedArrays named_states_of(const Source& source, const ReadOptions& options);

/// The matrices of a stack, or the rows of a table as kets.
std::vector<NumberArray> stack_of_arrays(const Source& source, const ReadOptions& options);

}  // namespace spintomo::client
