#pragma once

#include <string>
#include <vector>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::wording {

/// The few known quantities that say something about this state, or those that are `wanted`.
std::vector<const v1::Quantity*> leading_quantities(const v1::Reconstruction& result,
                                                    const std::vector<std::string>& wanted = {});

}  // namespace spintomo::wording
