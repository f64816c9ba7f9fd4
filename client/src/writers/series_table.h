#pragma once

// A series as a table: for a person, on a terminal or a page.

#include <string>
#include <vector>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

/// Null if the point has no such quantity.
const v1::Quantity* quantity_at(const v1::SeriesPoint& point, std::string_view name);
/// Those that any point determines or bounds, in the order of the results.
std::vector<std::string> known_quantities(const v1::Series& series);

struct SeriesTable {
  /// Of the leading quantities, or those that are `wanted`.
  SeriesTable(const v1::Series& series, const std::vector<std::string>& wanted);

  std::vector<std::string> heading;
  /// The last cell of a row has the codes of its warnings. A point that failed has only its labels and the cause.
  std::vector<std::vector<std::string>> rows;
  /// Sentences on the data and on how to read the table.
  std::vector<std::string> remarks;
};

/// One for each code and each doubt, with the points that have it. A point without a result gives NO_RESULT.
std::vector<v1::Warning> warnings_of_series(const v1::Series& series);

}  // namespace spintomo::client
