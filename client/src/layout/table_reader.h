#pragma once

#include <array>

#include "labels.h"
#include "layout/angles.h"
#include "layout/table.h"
#include "spintomo/error.h"

namespace spintomo::client {

/// The cells of a table as numbers and directions. It finds the decimal mark and the unit of the angles.
class TableReader {
 public:
  /// The table of measurements or of axes in a file of any format. It refers to `source`.
  TableReader(Source& source, const ReadOptions& options);
  TableReader(std::unique_ptr<LabelledTable> table, const ReadOptions& options);

  const Header& header() const { return header_; }
  std::int64_t header_line() const { return table_->head.header_line; }
  const std::vector<std::string>& remarks() const { return table_->head.remarks; }
  const LabelledTable& table() const { return *table_; }
  /// Of the row that was last moved to.
  std::int64_t line() const { return table_->line; }
  /// These throw InvalidInput with the file and the line before `cause`.
  [[noreturn]] void fail(std::string_view cause) const { fail_at(line(), cause); }
  [[noreturn]] void fail_at(std::int64_t line, std::string_view cause) const;
  using Setting = TableHead::Setting;
  std::optional<Setting> setting(const std::string& key) const;
  /// About the file as far as it was read.
  std::vector<std::string> doubts() const;

  /// Moves to the next row of data.
  bool next() {
    if (!table_->next()) return false;
    if (register_count_ > 0) split_registers();
    return true;
  }
  /// Back to before the first row of data.
  void rewind() { table_->rewind(); }

  /// For pulses or a named unitary it is no direction, and only tells the settings apart.
  Direction direction();
  /// Two columns of angles. `about` gives their units.
  struct AnglePair {
    std::array<std::size_t, 2> columns;
    AngleUnits units;
  };
  /// It moves the table.
  AnglePair angle_pair(std::array<std::size_t, 2> columns, std::array<Column, 2> about, const ReadOptions& options);
  /// In the row that was last moved to. `first` names the polar angle in errors.
  Direction angles(AnglePair& pair, std::string_view first) const;
  /// Role::kPulses or Role::kSetting; or Role::kUnknown if the rows give directions.
  Role setting_role() const;
  /// The settings are numbered from 0 as they occur. These take what direction() gave.
  static int number_of_setting(Direction identity) { return static_cast<int>(identity.phi); }
  const std::string& name_of_setting(Direction identity) const {
    return settings_.texts()[number_of_setting(identity)];
  }
  /// The cell as users' text, but with a point for a decimal comma.
  std::string label(std::size_t column) const;
  /// Throws InvalidInput if the cell is not a number.
  double number(std::size_t column) const;
  /// The same, but NaN if the cell is empty or says that it has no value.
  double number_or_missing(std::size_t column) const;
  /// Nothing if it is not one.
  std::optional<double> maybe_number(std::size_t column) const;
  std::string_view cell(std::size_t column) const {
    return column < table_->cells.texts.size() ? table_->cells.texts[column] : std::string_view();
  }
  bool is_empty(std::size_t column) const { return cell(column).empty(); }
  /// The weight, if the table has that column and the cell is not empty.
  std::optional<double> weight();

  /// Runs `work`, and puts the file and the line before any complaint about the input.
  template <typename Work>
  auto at_line(std::int64_t line, const Work& work) const;

 private:
  void choose_registers(const std::vector<ColumnChoice>& choices);
  void split_registers();
  void check_columns() const;
  void find_decimal_mark();
  void doubt_grouped_counts();
  bool is_typed_number(std::size_t column) const;
  DecimalMark mark_of(std::size_t column) const;
  Magnitude magnitude(std::size_t column) const;
  [[noreturn]] void refuse_cell(std::size_t column) const;
  double angle(AnglePair& pair, std::size_t part) const;
  Direction identity_of_setting();

  std::unique_ptr<LabelledTable> table_;
  // The table's columns, and after them the registers of its bit strings if one was chosen.
  Header header_;
  std::size_t register_count_ = 0;
  std::size_t registers_column_ = 0;
  // Of the cells that are text.
  DecimalMark mark_;
  std::vector<std::size_t> direction_columns_;
  std::optional<std::size_t> weight_column_;
  std::optional<AnglePair> angles_;
  std::vector<std::string> doubts_;
  detail::Dictionary settings_;
  // Rows of the long form repeat their direction and weight, which need not be parsed again.
  std::array<std::string, 3> last_direction_cells_;
  std::optional<Direction> last_direction_;
  std::string last_weight_cell_;
  double last_weight_ = 0;
};

template <typename Work>
auto TableReader::at_line(std::int64_t line, const Work& work) const {
  try {
    return work();
  } catch (const InvalidInput& error) {
    fail_at(line, error.what());
  }
}

}  // namespace spintomo::client
