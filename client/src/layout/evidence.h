#pragma once

#include <span>

#include "layout/measurement_layout.h"

namespace spintomo::client {

/// What the axes of a whole file have in common, from which come the doubts about it.
struct AxisTally {
  std::int64_t axes = 0;
  /// Those that do not list every outcome.
  std::int64_t short_axes = 0;
  bool last_is_short = false;
  /// Sums over the axes of what m = ±j got: as it stands, and as a share of the axis.
  double at_ends = 0;
  double share_at_ends = 0;
  /// The total of every axis but the last, or NaN if they differ.
  double common_total = 0;
  double last_total = 0;
};

/// What the rows so far say about what the layout leaves open.
class Evidence {
 public:
  Evidence(const TableReader& table, const Layout& layout) : table_(table), layout_(layout) {}

  void see_m(double m, std::int64_t line);
  void see_wide_row(std::span<const double> values);

  bool has_negative_m() const { return has_negative_; }
  /// Whether a spin inferred earlier is now too small.
  bool exceeds(Spin spin) const { return largest_ > spin.j(); }
  /// These throw InvalidInput where the file is ambiguous.
  Spin spin() const;
  v1::ValueKind kind() const;
  /// Whether the rows of a wide form hold per cent, although its header does not say so.
  bool in_per_cent() const;

  /// About the whole file, once it was read.
  std::vector<std::string> doubts(const AxisTally& tally) const;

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
  bool all_per_cent_ = true;
};

/// Looks in the first rows of a long form or of single shots for values in a column that is not used, or was lost.
/// The rows would pass for single shots, and give a wrong state.
class HiddenValues {
 public:
  /// `spare_columns` are those that nothing uses.
  HiddenValues(const TableReader& table, const Layout& layout, std::span<const std::size_t> spare_columns);

  void see(Direction direction, double m, double value);
  /// Throws InvalidInput if it is all but certain.
  std::optional<std::string> doubt() const;

 private:
  struct Spare {
    std::size_t column;
    double last = NAN;
    bool rises = false;
    bool falls = false;
    bool numeric = true;
  };

  bool lists_every_outcome_once() const;

  const TableReader& table_;
  const Layout& layout_;
  std::vector<Spare> spares_;
  // How often each outcome of each direction was listed.
  std::map<std::pair<double, double>, std::map<double, int>> listed_;
  std::optional<double> first_value_;
  bool values_vary_ = false;
  // Whether the rows list outcomes in order, as no series of shots would.
  std::optional<std::pair<Direction, double>> last_shot_;
  std::int64_t steps_up_ = 0;
  std::int64_t steps_down_ = 0;
  std::int64_t repeats_ = 0;
};

}  // namespace spintomo::client
