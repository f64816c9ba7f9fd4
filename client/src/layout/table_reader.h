#pragma once

#include <array>

#include "layout/angles.h"
#include "spintomo/error.h"

namespace spintomo::client {

/// The rows of a table whose header names a direction, in any format. It finds the header, the delimiter and the
/// decimal mark.
class TableReader {
 public:
  /// With `of_matrix`, the table lists the elements of a matrix or a ket instead.
  TableReader(LineReader& lines, const ReadOptions& options, bool of_matrix = false);

  const Header& header() const { return head_.header; }
  std::int64_t header_line() const { return head_.header_line; }
  const std::vector<std::string>& remarks() const { return head_.remarks; }
  const std::vector<std::string>& first_rows() const { return head_.first_rows; }
  const LineReader& lines() const { return lines_; }
  using Setting = TableHead::Setting;
  std::optional<Setting> setting(const std::string& key) const;
  /// About the file as far as it was read.
  std::vector<std::string> doubts() const;

  /// Moves to the next row of data.
  bool next();
  /// Back to before the first row of data.
  void rewind();

  Direction direction();
  /// Throws InvalidInput if the cell is not a number.
  double number(std::size_t column) const;
  /// The same, but NaN if the cell is empty or says that it has no value.
  double number_or_missing(std::size_t column) const;
  /// Nothing if it is not one.
  std::optional<double> maybe_number(std::size_t column) const;
  std::string_view cell(std::size_t column) const;
  bool is_empty(std::size_t column) const { return cell(column).empty(); }
  /// The weight, if the table has that column and the cell is not empty.
  std::optional<double> weight();

  /// Runs `work`, and puts the file and the line before any complaint about the input.
  template <typename Work>
  auto at_line(std::int64_t line, const Work& work) const;

 private:
  void find_decimal_mark();
  void sample_angles();
  bool repeats_header(std::string_view line) const;
  bool skips_segment_head(std::string_view line);
  bool split_row(std::string_view line);
  Magnitude magnitude(std::size_t column) const;
  double angle(std::size_t part);

  LineReader& lines_;
  std::vector<ColumnChoice> choices_;
  TableHead head_;
  DecimalMark mark_;
  std::vector<std::size_t> direction_columns_;
  std::optional<std::size_t> weight_column_;
  std::optional<AngleUnits> units_;
  Cells cells_;
  // A row of several lines. The cells point into it.
  std::string joined_;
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
    lines_.fail_at(line, error.what());
  }
}

}  // namespace spintomo::client
