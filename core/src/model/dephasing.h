#pragma once

#include "model/state_space.h"

namespace spintomo::detail {

/// The blocks of N particles in a state of spin N/2, after each has lost that share of its coherence.
Blocks dephased(const Operator& state, double share);

}  // namespace spintomo::detail
