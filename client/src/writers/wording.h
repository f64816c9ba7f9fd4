#pragma once

#include <string>
#include <vector>

#include "figure_words.h"

namespace spintomo::client {

// What the printed result and the report share, beyond the words of figure_words.h.

/// "+7/2", "0" or "-1".
std::string signed_m(double m);
/// At least 4, and enough for two digits of the standard error.
int decimals_for(const v1::Quantity& quantity);
/// The notes, and the warnings that are harmless.
std::vector<std::string> notes_of(const v1::Reconstruction& result);
/// With the server's `name=value` as --name value.
std::string in_flags(std::string_view message);

/// "dropped 1.9% of the shots as lost"
std::string lost_in_words(double share);
std::string run_in_words(const v1::Run& run);

}  // namespace spintomo::client
