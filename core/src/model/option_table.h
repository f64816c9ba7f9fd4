#pragma once

#include <array>

#include "support/option.h"

namespace spintomo {
struct PulseErrors;
struct SimulateOptions;
}  // namespace spintomo

namespace spintomo::detail {

// The rows point into the arguments.

std::array<Option, 2> pulse_options(PulseErrors& pulses);
/// What simulation and reconstruction both know of the apparatus.
OptionTable apparatus_options(PulseErrors& pulses, double& detection_noise);
Option signal_noise_option(Topic topic, double& signal_noise);
OptionTable option_table(SimulateOptions& options);

/// With the defaults.
const OptionTable& simulate_option_table();

}  // namespace spintomo::detail
