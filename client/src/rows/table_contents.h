#pragma once

// As the public functions of these names, on a table that is open.

#include "layout/table_reader.h"

namespace spintomo::client {

v1::Axes read_axes(TableReader& table, const ReadOptions& options);
FileSummary read_measurements(const Source& source, TableReader& table, const ReadOptions& options, BatchSink& sink);

}  // namespace spintomo::client
