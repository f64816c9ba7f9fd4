#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::client {

/// What the words beside a matrix say about its order.
class MatrixLabels {
 public:
  explicit MatrixLabels(bool of_readout) : of_readout_(of_readout) {}

  /// The cells of a line above the matrix, or a comment as one cell.
  void see_heading(const std::vector<std::string_view>& cells);
  void see_row(std::string_view label);
  void set_columns(std::vector<double> labels) { columns_ = std::move(labels); }
  void set_rows(std::vector<double> labels) { rows_ = std::move(labels); }

  /// What puts m = +j first both ways, and gives a readout matrix a column for each prepared level.
  struct Order {
    /// The index that each level has in the file.
    std::vector<std::size_t> rows;
    std::vector<std::size_t> columns;
    bool transposed = false;
    std::optional<std::string> doubt;
  };
  Order order(std::size_t size) const;

 private:
  bool of_readout_;
  std::vector<double> rows_;
  std::vector<double> columns_;
  // A label that says nothing that we understand.
  std::string unknown_;
  // Above 0 if the rows are called prepared, or the columns read.
  int transposed_ = 0;
  bool ascending_ = false;
  // The labels of the columns stood in a sentence, which may be about a state's levels and not about their order.
  bool in_prose_ = false;
};

}  // namespace spintomo::client
