#pragma once

#include <span>

#include "spintomo/reconstruct.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

/// Everything that the core found. `axes` are those that its residuals belong to.
void write_result(const Reconstruction& result, const Settings& axes, v1::Reconstruction& out);

void write_quantity(const Quantity& quantity, v1::Quantity& out);

}  // namespace spintomo::server
