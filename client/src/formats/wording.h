#pragma once

#include <string>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

// Numbers and sentences that the printed result and the report share.

std::string fixed(double value, int decimals);
/// "+7/2", "0" or "-1".
std::string signed_m(double m);
/// At least 4, and enough for two digits of the standard error.
int decimals_for(const v1::Quantity& quantity);
/// What was used and how much it fixes.
std::string summary_in_words(const v1::Reconstruction& result);
/// Empty if there is nothing to say.
std::string fit_in_words(const v1::Fit& fit);

}  // namespace spintomo::client
