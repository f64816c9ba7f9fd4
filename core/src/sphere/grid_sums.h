#pragma once

#include <span>

#include "spintomo/matrix.h"

namespace spintomo::detail {

/// The sum of the real harmonics on rings of evenly spaced azimuths from 0, ring after ring.
Vector sum_on_rings(const Vector& components, std::span<const double> thetas, Index azimuths);

}  // namespace spintomo::detail
