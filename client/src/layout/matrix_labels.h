#pragma once

#include <complex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sources/input_file.h"
#include "spintomo/client/input_files.h"

namespace spintomo::client {

/// A vector (one column) or a matrix, row by row.
struct NumberArray {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<std::complex<double>> values;
  /// The label of each row, if each has one.
  std::vector<std::string> row_names = {};
};

inline constexpr int kRowSide = -1;
inline constexpr int kColumnSide = 1;

/// The side of our matrices that a name such as "prepared", "read" or "column" belongs to; 0 if it does not say.
int side_of_matrix(std::string_view name);

/// The matrix whose elements are listed with the m of their row and of their column. Throws InvalidInput.
NumberArray listed_matrix(std::span<const double> rows, std::span<const double> columns,
                          std::span<const std::complex<double>> elements, const InputFile& file);

/// What the words beside a matrix say about its order.
class MatrixLabels {
 public:
  explicit MatrixLabels(bool of_readout) : of_readout_(of_readout) {}

  /// The cells of a line above the matrix, or a comment as one cell.
  void see_heading(const std::vector<std::string_view>& cells);
  /// What the file calls the rows and the columns as a whole.
  void see_sides(std::string_view rows, std::string_view columns);
  void see_row(std::string_view label);
  void see_column(std::string_view label);
  void set_columns(std::vector<double> labels) { columns_ = std::move(labels); }
  void set_rows(std::vector<double> labels);

  /// Whether the file's rows are our columns.
  bool is_transposed() const { return transposed_ > 0; }
  /// A square matrix or a column with m = +j first, and for a readout a column for each prepared level. A doubt names
  /// the file, and goes to the options.
  NumberArray arranged(const NumberArray& found, const std::string& file_name, const ReadOptions& options) const;
  /// The same for a matrix whose rows are no levels, and stay as they are.
  NumberArray with_levels_in_order(NumberArray found, const std::string& file_name, const ReadOptions& options) const;

 private:
  struct Order {
    /// The index that each level has in the file.
    std::vector<std::size_t> rows;
    std::vector<std::size_t> columns;
    std::optional<std::string> doubt;
  };
  Order order(std::size_t size, const std::string& file_name) const;
  void see_label(std::string_view label, int side, std::vector<double>& numbers);

  bool of_readout_;
  std::vector<double> rows_;
  std::vector<double> columns_;
  std::vector<std::string> row_names_;
  // A label that says nothing that we understand.
  std::string unknown_;
  // Above 0 if the rows are called what our columns are, or the columns what our rows are.
  int transposed_ = 0;
  bool ascending_ = false;
  // The labels of the columns stood in a sentence, which may be about a state's levels and not about their order.
  bool in_prose_ = false;
};

}  // namespace spintomo::client
