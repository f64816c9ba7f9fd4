#pragma once

#include <string>
#include <vector>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

// Numbers and sentences that the printed result and the report share.

std::string fixed(double value, int decimals);
/// "+7/2", "0" or "-1".
std::string signed_m(double m);
/// With its interval ended at the physical limits, unless all of that lies beyond one.
v1::Quantity within_limits(v1::Quantity quantity);
/// At least 4, and enough for two digits of the standard error.
int decimals_for(const v1::Quantity& quantity);
/// "0.982 ± 0.004", "at least 46.5", or a bare value if it has no error bar.
std::string figure_in_words(const v1::Quantity& quantity);
/// "[0.974, 0.990]"; empty if there is none, or it says no more than the figure.
std::string interval_in_words(const v1::Quantity& quantity);
/// Whether it is determined, or at least bounded.
bool is_known(const v1::Quantity& quantity);
/// One sentence with the names of those that are not; empty if there are none.
std::string undetermined_in_words(const v1::Reconstruction& result);
/// The notes, and the warnings that are harmless.
std::vector<std::string> notes_of(const v1::Reconstruction& result);
/// With the server's `name=value` as --name value.
std::string in_flags(std::string_view message);

std::int64_t parameter_count(const v1::Reconstruction& result);
/// "Spin 7/2" or "20 particles".
std::string system_in_words(int two_j, double particles);
/// "dropped 1.9% of the shots as lost"
std::string lost_in_words(double share);
std::string run_in_words(const v1::Run& run);
/// What was used and how much it fixes.
std::string summary_in_words(const v1::Reconstruction& result);
/// Empty if there is nothing to say.
std::string fit_in_words(const v1::Fit& fit);

}  // namespace spintomo::client
