#pragma once

#include <cmath>

#include "layout/table_reader.h"

namespace spintomo::client {

enum class Form { kLong, kSingleShots, kWide, kSignals, kAtoms, kSummaries };

/// Which columns of a measurement file hold what, and what the user has settled about it.
struct Layout {
  /// It may move the table.
  Layout(TableReader& table, const ReadOptions& options);

  /// The level, from 0 for m = +j, that a number in the outcome column or in a column's name stands for.
  /// Throws InvalidInput.
  int level_of(double label, Spin of_spin) const;
  bool is_map() const { return kind == v1::VALUE_KIND_HUSIMI || kind == v1::VALUE_KIND_WIGNER; }
  /// The meaning of a column; empty if it is not used.
  std::string meaning_of(const Header& header, std::size_t column) const;

  Form form = Form::kLong;
  /// The column of m, of the level or of the bits, in the long form and for single shots. For atoms, that of the ups.
  std::size_t m_column = 0;
  bool of_bits = false;
  /// Whether that column holds names, or the columns of a wide form have them. Signals may have such a column too.
  bool of_names = false;
  /// Those that the table can have, as far as they are known.
  std::vector<std::string> names;
  std::vector<std::size_t> value_columns;
  /// For the wide form: each column's m or level, and what their names say that they hold.
  std::vector<double> labels;
  std::string family;
  /// These may turn out to hold something else.
  std::optional<std::size_t> shots_column;
  std::vector<std::size_t> error_columns;
  Levels levels;
  /// Unset if the rows must show it.
  std::optional<std::int64_t> two_j;
  bool particles = false;
  /// Unspecified if the rows must show it.
  v1::ValueKind kind;
  v1::ValueKind likely_kind = v1::VALUE_KIND_UNSPECIFIED;
};

/// Whether the table has more than axes.
bool has_outcomes(const Header& header);
inline bool is_count(double value) { return value >= 0 && value == std::floor(value); }

}  // namespace spintomo::client
