#pragma once

#include <optional>
#include <string>
#include <vector>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::wording {

/// Nothing unless the name is such as "survival_2".
std::optional<int> rank_of_survival(std::string_view name);

/// The few known quantities that say something about this state, or those that are `wanted`.
std::vector<const v1::Quantity*> leading_quantities(const v1::Reconstruction& result,
                                                    const std::vector<std::string>& wanted = {});

/// The names of those that lead at a third of the points or more, or else at any.
std::vector<std::string> leading_names(const v1::Series& series, const std::vector<std::string>& wanted = {});

/// Whether one that leads is shown as a bound from positivity.
bool leads_with_a_bound(const v1::Reconstruction& result, const std::vector<std::string>& wanted = {});

/// The leading quantity whose repeats scatter most, for its noise; null if none says.
const v1::Quantity* most_scattered(const v1::Reconstruction& result, const std::vector<std::string>& wanted = {});
/// One sentence on that, for a result that has repeats.
std::string scatter_in_words(const v1::Reconstruction& result, const std::vector<std::string>& wanted = {});

}  // namespace spintomo::wording
