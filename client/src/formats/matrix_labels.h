#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::client {

/// What the words beside a readout matrix say about its order.
class MatrixLabels {
 public:
  /// The cells of a line above the matrix, or a comment as one cell.
  void see_heading(const std::vector<std::string_view>& cells);
  void see_row(std::string_view label);
  void set_columns(std::vector<double> labels) { columns_ = std::move(labels); }
  void set_rows(std::vector<double> labels) { rows_ = std::move(labels); }

  /// Puts m = +j first both ways, with a column for each prepared level. Returns a doubt, if there is one.
  std::optional<std::string> arrange(std::vector<std::vector<double>>& matrix) const;

 private:
  std::vector<double> rows_;
  std::vector<double> columns_;
  // A label that says nothing that we understand.
  std::string unknown_;
  // Above 0 if the rows are called prepared, or the columns read.
  int transposed_ = 0;
  bool ascending_ = false;
};

}  // namespace spintomo::client
