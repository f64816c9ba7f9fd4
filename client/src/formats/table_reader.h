#pragma once

#include <array>

#include "formats/cells.h"
#include "formats/header.h"
#include "formats/line_reader.h"
#include "spintomo/error.h"
#include "spintomo/sphere/direction.h"

namespace spintomo::client {

/// The rows of a table whose header names a direction. It finds the header, the delimiter and the decimal mark.
class TableReader {
 public:
  TableReader(const std::string& path, const ReadOptions& options);

  const Header& header() const { return header_; }
  std::int64_t header_line() const { return header_line_; }
  const LineReader& lines() const { return lines_; }

  /// A line such as "# spin: 7/2" above the data.
  struct Setting {
    std::string value;
    std::int64_t line = 0;
  };
  std::optional<Setting> setting(const std::string& key) const;

  /// Moves to the next row of data.
  bool next();
  /// Back to before the first row of data.
  void rewind();

  Direction direction();
  /// Throws InvalidInput if the cell is not a number.
  double number(std::size_t column) const;
  bool is_empty(std::size_t column) const { return cell(column).empty(); }
  /// The weight, if the table has that column and the cell is not empty.
  std::optional<double> weight();

  /// Runs `work`, and puts the file and the line before any complaint about the input.
  template <typename Work>
  auto at_line(std::int64_t line, const Work& work) const;

 private:
  void find_header();
  bool take_units(std::string_view line);
  void fit_delimiter(std::string_view first_row);
  void check_columns() const;
  void find_angle_units(bool degrees);
  void find_decimal_mark();
  bool repeats_header(std::string_view line) const;
  void split_row(std::string_view line);
  std::string_view cell(std::size_t column) const;
  Magnitude magnitude(std::size_t column) const;
  double angle(std::size_t part) const;

  LineReader lines_;
  Header header_;
  std::int64_t header_line_ = 0;
  std::int64_t first_row_line_ = 0;
  std::string header_text_;
  std::string units_text_;
  std::map<std::string, Setting> settings_;
  DecimalMark mark_;
  std::size_t index_cells_ = 0;  // Unnamed cells that lead each row.
  std::vector<std::size_t> direction_columns_;
  std::optional<std::size_t> weight_column_;
  std::array<double, 2> radians_in_unit_{1, 1};
  Cells cells_;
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
