#pragma once

#include <map>

#include "layout/table_reader.h"

namespace spintomo::client {

/// Reads what was prepared in each row of a channel's table, and numbers the preparations that differ.
class PreparationColumns {
 public:
  /// Throws InvalidInput if the table has no such columns. It moves the table.
  PreparationColumns(TableReader& table, const ReadOptions& options);

  /// "prep_theta", "prep_phi" or "prepared"; empty for any other column.
  std::string_view meaning_of(std::size_t column) const;
  /// Of the table's row.
  int number();
  /// Adds it to the batch, for one axis.
  void write(int number, v1::Batch& batch) const;
  std::vector<std::string> doubts() const;

 private:
  struct Found {
    std::size_t column;
    Column about;
  };
  std::optional<Found> find(Role role) const;
  void take_angles(const Found& theta, const Found& phi);
  int number_of_name();
  int number_of_direction();

  TableReader& table_;
  const ReadOptions& options_;
  // That of the names, or those of the two angles.
  std::vector<std::size_t> columns_;
  std::optional<TableReader::AnglePair> angles_;
  detail::Dictionary names_;
  std::vector<Direction> directions_;
  std::map<std::pair<double, double>, int> numbers_;
  // Most rows have the cells of the row before.
  std::vector<std::string> last_cells_;
  int last_number_ = -1;
};

}  // namespace spintomo::client
