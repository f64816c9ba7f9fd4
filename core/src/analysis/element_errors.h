#pragma once

#include "analysis/sample.h"
#include "spintomo/analysis/quantity.h"
#include "spintomo/basis/multipoles.h"

namespace spintomo::detail {

// Every multipole or element of `rho` as an estimate, in the order of Reconstruction. Without a sample there are
// values only, and a rank is determined if it is below `determined_ranks`. Each costs O(d⁴) an axis.

std::vector<ComplexEstimate> multipole_estimates(const Multipoles& rho, const Sample* sample, int determined_ranks);
std::vector<ComplexEstimate> element_estimates(const Multipoles& rho, const Sample* sample, int determined_ranks);

}  // namespace spintomo::detail
