#pragma once

#include <optional>
#include <span>

#include "analysis/sample.h"
#include "spintomo/analysis/quantity.h"

namespace spintomo::detail {

/// What the axes leave open of a probe: the length of the part that they do not see, which bounds the error from it.
double unseen_length(const Design& design, const Vector& probe);
/// Whether that part is no more than rounded angles explain.
inline bool is_negligible(double unseen, const Vector& probe) {
  return unseen <= 3e-3 * probe.tail(probe.size() - 1).norm() + 1e-12;
}

/// The error of each probe's linear estimate, as an interval around 0; nothing where the data cannot show it.
std::vector<std::optional<Interval>> linear_errors(const Sample& sample, std::span<const Vector> probes);

/// `error` moved to `centre`, and widened on each side by `margin`.
inline Interval around(double centre, const Interval& error, double margin = 0) {
  return {error.standard_error, centre + error.low - margin, centre + error.high + margin};
}

}  // namespace spintomo::detail
