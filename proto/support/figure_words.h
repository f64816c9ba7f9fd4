#pragma once

// How a result is worded for a person. The command line and the report call these, and the server sends the same words
// to clients in other languages.

#include <string>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::wording {

std::string fixed(double value, int decimals);
/// With its interval ended at the physical limits, unless all of that lies beyond one.
v1::Quantity within_limits(v1::Quantity quantity);
/// "0.982 ± 0.004", "at least 46.5", or a bare value if it has no error bar.
std::string figure_in_words(const v1::Quantity& quantity);
/// The same without saying that a bound is from positivity, which a table says once beneath its rows.
std::string figure_in_a_column(const v1::Quantity& quantity);
/// Whether it has one that rules out some states.
bool shows_bound_from_positivity(const v1::Quantity& quantity);
/// What such a bound rests on, in this result.
std::string assumptions_of_bounds(const v1::Reconstruction& result);
/// "[0.974, 0.990]"; empty if there is none, or it says no more than the figure.
std::string interval_in_words(const v1::Quantity& quantity);
/// Whether it is determined, or at least bounded.
bool is_known(const v1::Quantity& quantity);
/// One sentence with the names of those that are not; empty if there are none.
std::string undetermined_in_words(const v1::Reconstruction& result);
std::int64_t parameter_count(const v1::Reconstruction& result);
/// "Spin 7/2" or "20 particles".
std::string system_in_words(int two_j, double particles);
/// "7 axes", "7 settings", or for signals, of which an axis may have several, "21 readings".
std::string settings_in_words(const v1::Reconstruction& result);
/// What was used and how much it fixes.
std::string summary_in_words(const v1::Reconstruction& result);
/// Empty if there is nothing to say.
std::string fit_in_words(const v1::Fit& fit);

}  // namespace spintomo::wording
