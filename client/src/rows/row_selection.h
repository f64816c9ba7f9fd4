#pragma once

#include <algorithm>
#include <map>
#include <set>

#include "conditions.h"
#include "labels.h"
#include "layout/measurement_layout.h"
#include "rows/preparation_columns.h"
#include "split_finder.h"

namespace spintomo::client {

inline constexpr const char* kFileColumn = "file";

/// No row of a file meets the conditions.
class NoRowSelected : public InvalidInput {
 public:
  NoRowSelected(const std::string& cause, std::int64_t dropped) : InvalidInput(cause), rows(dropped) {}
  std::int64_t rows;
};

/// The warning for a column that splits the data.
std::string split_doubt(const std::string& column, const ReadOptions& options);

/// Chooses the rows of a table and gives them their labels, for one pass over it. Rows with the same labels and
/// preparation are a **group**.
class RowSelection {
 public:
  /// `file_name` is the value of the column "file". Throws InvalidInput if an option names no column.
  RowSelection(TableReader& table, const Layout& layout, const ReadOptions& options, std::string file_name);

  const ReadOptions& options() const { return options_; }
  /// Those that neither the layout nor an option uses.
  const std::vector<std::size_t>& spare_columns() const { return spare_columns_; }
  /// Empty if it does not use the column.
  std::string_view meaning_of(std::size_t column) const;
  /// Throws NoRowSelected. It moves the table.
  void require_a_row();
  /// Whether the table's row meets the conditions.
  bool keeps() { return meets(of_points_) && meets(of_rows_); }

  /// The same, but it also notes the row's point and its group.
  bool takes();
  int group() const { return group_; }
  /// Looks for spare columns that split the rows. `is_real` says that the row's outcome is no level.
  void watch(Direction direction, bool is_single_shot, bool is_real = false) {
    if (!watched_.empty()) watch_row(direction, is_single_shot, is_real);
  }

  /// Gives a batch whose axes are of those groups their labels and preparations.
  void describe(std::span<const int> groups, v1::Batch& batch) const;
  /// A batch that lists the points that were met since the last call; nothing if there are none.
  std::optional<v1::Batch> new_points();

  std::int64_t rows_dropped() const { return rows_dropped_; }
  std::vector<std::string> doubts() const;

 private:
  // A column as labels. Most rows have the cell of the row before.
  struct Labels {
    std::string name;
    // Nothing for the file's name.
    std::optional<std::size_t> column;
    std::optional<std::string> cell = std::nullopt;
    std::string label = {};
  };
  struct Test {
    detail::Condition condition;
    Labels labels;
    bool verdict = false;
  };

  Labels labels_named(const std::string& name, std::string_view flag);
  // True if the row's label is another than the last row's.
  bool read(Labels& labels) const;
  bool meets(std::vector<Test>& tests);
  void find_group(bool is_kept);
  void write_labels(std::span<const int> groups, v1::Batch& batch) const;
  void watch_row(Direction direction, bool is_single_shot, bool is_real);

  TableReader& table_;
  const ReadOptions& options_;
  std::string file_name_;
  std::vector<std::size_t> named_;
  std::vector<std::size_t> spare_columns_;
  std::vector<std::size_t> watched_;
  std::vector<std::size_t> outcome_columns_;
  // The conditions on the labels of the points, and the others.
  std::vector<Test> of_points_;
  std::vector<Test> of_rows_;
  // Those of `by` come first.
  std::vector<Labels> labels_;
  std::vector<detail::Dictionary> values_;
  std::optional<PreparationColumns> preparations_;
  // For each group, the number of each label among those values, and last that of any preparation.
  std::vector<std::vector<int>> groups_;
  std::map<std::vector<int>, int> group_numbers_;
  std::vector<int> key_;
  int group_ = 0;
  std::set<std::vector<int>> points_;
  std::vector<int> new_points_;
  detail::SplitFinder splits_;
  std::int64_t rows_dropped_ = 0;
};

}  // namespace spintomo::client
