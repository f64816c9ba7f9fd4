#pragma once

#include "support/option.h"

namespace spintomo {
struct ReconstructOptions;
}

namespace spintomo::detail {

/// The rows point into `options`.
OptionTable option_table(ReconstructOptions& options);

/// With the defaults.
const OptionTable& reconstruct_option_table();

}  // namespace spintomo::detail
