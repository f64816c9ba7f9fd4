#pragma once

// As the public functions of these names, on a table that is open.

#include "layout/table_reader.h"

namespace spintomo::client {

v1::Axes read_axes(TableReader& table, const ReadOptions& options);
/// `file_name` is the value of the column "file".
FileSummary read_measurements(const Source& source, TableReader& table, const ReadOptions& options,
                              const std::string& file_name, BatchSink& sink);

}  // namespace spintomo::client
