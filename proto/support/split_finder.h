#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "spintomo/spin/direction.h"

namespace spintomo::detail {

/// Tells whether a column splits the data into groups that measure the same directions, as a wait or a herald does. Row
/// numbers, time stamps and constants do not, nor does what only repeats the outcome.
///
/// It watches a fair sample of the directions (those of least hash), so its time and memory stay small.
class SplitFinder {
 public:
  struct Row {
    Direction direction;
    /// Rows that differ in this are told apart already.
    std::uint64_t group = 0;
    /// Of a row that has one outcome: a hash of that.
    std::uint64_t outcome = 0;
    bool is_single_shot = false;
  };

  /// Moves on to a row. False if it is not in the sample, and see() is then not called for it.
  bool next(const Row& row);
  /// The row's value in the column of that number. Columns are numbered from 0.
  void see(std::size_t column, std::string_view value);

  bool splits(std::size_t column) const;
  std::size_t bytes() const;

 private:
  // A bit for each direction of the sample that the value occurs with, and for each that it has several shots of.
  struct Directions {
    std::uint64_t seen = 0;
    std::uint64_t filled = 0;
  };
  struct Column {
    std::unordered_map<std::uint64_t, Directions> values;
    // The first value of each group, direction and outcome, until one of those has had another.
    std::unordered_map<std::uint64_t, std::uint64_t> first_values;
    bool shares_rows = false;
    bool is_ruled_out = false;
  };

  std::uint64_t bit_of(Direction direction);

  std::vector<Column> columns_;
  std::vector<std::uint64_t> sampled_;
  std::uint64_t largest_sampled_ = 0;
  Row row_;
  std::uint64_t direction_hash_ = 0;
  std::uint64_t bit_ = 0;
};

/// Whether the name alone shows that a column numbers or dates the rows.
bool is_name_of_row_numbers(std::string_view name);

/// The warning for such a column. `option` spells an option and its value as the reader would type them.
std::string split_in_words(const std::string& column,
                           const std::function<std::string(std::string_view name, const std::string& value)>& option);

}  // namespace spintomo::detail
