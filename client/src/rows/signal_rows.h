#pragma once

#include "rows/batcher.h"
#include "rows/outcome_names.h"

namespace spintomo::client {

/// Beside Q or W, a column named shots or error may hold something else, and is then left alone. It moves the table.
void survey_noise_of_map(TableReader& table, Layout& layout);

/// Sends the table's row of signals, or of a mean and a variance. False if it has no value, and was left out.
bool send_readings(TableReader& table, const Layout& layout, Direction axis, OutcomeNames& names, Batcher& batcher);

}  // namespace spintomo::client
