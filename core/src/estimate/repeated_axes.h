#pragma once

#include <span>
#include <vector>

#include "spintomo/estimate/measurements.h"
#include "spintomo/matrix.h"

namespace spintomo::detail {

/// What one repeat adds to the axes of all.
struct RepeatedAxes {
  /// Among the pooled axes, each once.
  std::vector<Index> axes;
  /// Those of all repeats sum to 1.
  Vector weights;
  /// A column for each.
  Matrix frequencies;
};

/// The indices of each repeat's rows, in the order in which the repeats first occur. Throws InvalidInput unless there
/// are two or more.
std::vector<std::vector<Index>> rows_by_repeat(std::span<const std::int64_t> repeat_of_row);

/// `axis_of_row` is empty if no rows were pooled.
std::vector<RepeatedAxes> axes_by_repeat(const Measurements& rows, std::span<const std::int64_t> repeat_of_row,
                                         std::span<const Index> axis_of_row);

}  // namespace spintomo::detail
