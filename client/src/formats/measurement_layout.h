#pragma once

#include <span>

#include "formats/table_reader.h"

namespace spintomo::client {

enum class Form { kLong, kSingleShots, kWide, kMap };

/// Which columns of a measurement file hold what, and what the user has settled about it.
struct Layout {
  Layout(const TableReader& table, const ReadOptions& options);

  /// The level, from 0 for m = +j, that a number in the outcome column or in a column's name stands for.
  /// Throws InvalidInput.
  int level_of(double label, Spin of_spin) const;

  Form form = Form::kLong;
  /// The column of m, in the long form and for single shots.
  std::size_t m_column = 0;
  std::vector<std::size_t> value_columns;
  std::vector<std::string> ignored_columns;
  Levels levels;
  /// Unset if the rows must show it.
  std::optional<Spin> spin;
  /// Unspecified if the rows must show it.
  v1::ValueKind kind;
  v1::ValueKind likely_kind = v1::VALUE_KIND_UNSPECIFIED;
};

/// What the rows so far say about what the layout leaves open.
class Evidence {
 public:
  Evidence(const TableReader& table, const Layout& layout) : table_(table), layout_(layout) {}

  void see_m(double m, std::int64_t line);
  void see_wide_row(std::span<const double> values);
  void see_single_shot(Direction direction, double m);

  bool has_negative_m() const { return has_negative_; }
  /// Whether a spin inferred earlier is now too small.
  bool exceeds(Spin spin) const { return largest_ > spin.j(); }
  /// These throw InvalidInput where the file is ambiguous.
  Spin spin() const;
  v1::ValueKind kind() const;
  void check_single_shots() const;

 private:
  const TableReader& table_;
  const Layout& layout_;
  double largest_ = 0;
  std::int64_t largest_line_ = 0;
  bool has_negative_ = false;
  double first_m_ = 0;
  std::int64_t first_line_ = 0;
  bool all_counts_ = true;
  bool all_probabilities_ = true;
  // Whether the rows list outcomes in order, as no series of shots would.
  std::optional<std::pair<Direction, double>> last_shot_;
  std::int64_t steps_up_ = 0;
  std::int64_t steps_down_ = 0;
  std::int64_t repeats_ = 0;
};

}  // namespace spintomo::client
