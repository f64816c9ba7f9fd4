#pragma once

#include "support/option.h"

namespace spintomo {
struct PlanOptions;
}

namespace spintomo::detail {

/// The rows point into `options`. Its `analysis` has a table of its own.
OptionTable option_table(PlanOptions& options);

/// With the defaults.
const OptionTable& plan_option_table();

}  // namespace spintomo::detail
