#pragma once

// What to tell someone whose columns were not recognised. A column is proposed only on evidence from its name or its
// values, and never from its place: a wrong pairing gives a wrong state that fits well.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "layout/header.h"

namespace spintomo::client {

struct ColumnSample {
  /// Empty in a file without a header.
  std::string name;
  /// Its first cells.
  std::vector<std::string> cells = {};
  /// From 1; 0 for an array, which goes by its path.
  std::size_t number = 0;
  /// It is an array with a row of values for each axis.
  bool is_wide = false;
};

/// The columns of these lines.
std::vector<ColumnSample> samples_of(const std::vector<std::string>& names, std::span<const std::string> rows,
                                     char delimiter);

/// Such as "--columns theta=tilt,phi=COLUMN".
std::string suggested_columns(std::span<const ColumnSample> columns);

/// "The columns are 'a', 'b'; name them, as in --columns ..."
std::string columns_in_words(std::span<const ColumnSample> columns);

/// Whether a name that we do not know is like "hits" or "N".
bool is_name_of_values(std::string_view name);

}  // namespace spintomo::client
