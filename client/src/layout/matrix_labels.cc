#include "layout/matrix_labels.h"

#include <algorithm>
#include <numeric>

#include "layout/level_labels.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/cells.h"
#include "text/label_cells.h"

namespace spintomo::client {
namespace {

bool has_any(const std::string& words, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return words.find(part) != kNowhere; });
}

// kColumnSide for prepared levels, and kRowSide for those that were read.
int side_in(const std::string& words) {
  return static_cast<int>(has_any(words, {"prep", "true", "actual", "input", "ideal", "initial"})) -
         static_cast<int>(has_any(words, {"read", "meas", "detect", "observ", "output", "assign"}));
}

// The index that each level has in the file; nothing unless these are all m of one spin, or all of its level numbers.
std::optional<std::vector<std::size_t>> order_of(const std::vector<double>& labels, std::size_t size) {
  if (labels.size() != size) return std::nullopt;
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  const double sign = std::ranges::min(labels) < 0 ? -1 : 1;
  std::ranges::sort(order, {}, [&](std::size_t k) { return sign * labels[k]; });
  for (std::size_t k = 1; k < size; ++k) {
    if (sign * (labels[order[k]] - labels[order[k - 1]]) != 1) return std::nullopt;
  }
  // Level numbers that fall are as likely a count of the ups, which starts at m = +j too.
  if (sign > 0 && std::ranges::is_sorted(labels, std::greater())) std::ranges::sort(order);
  return order;
}

}  // namespace

int side_of_matrix(std::string_view name) {
  const std::string words = detail::lower_case(name);
  const bool of_rows = words == "index" || words == "ket" || has_any(words, {"row"});
  const bool of_columns = words == "bra" || words == "col" || words == "cols" || has_any(words, {"column", "_col"});
  if (of_rows != of_columns) return of_rows ? kRowSide : kColumnSide;
  return side_in(words);
}

NumberArray listed_matrix(std::span<const double> rows, std::span<const double> columns,
                          std::span<const std::complex<double>> elements, const InputFile& file) {
  const auto d = static_cast<std::size_t>(std::llround(std::sqrt(elements.size())));
  if (d < 2 || d * d != elements.size() || rows.size() != d * d || columns.size() != d * d)
    file.fail(detail::text("it lists ", elements.size(), " elements, which is not a whole matrix"));
  NumberArray array{d, d, std::vector<std::complex<double>>(d * d, NAN)};
  try {
    const Spin spin = Spin::from_dimension(static_cast<std::int64_t>(d));
    for (std::size_t k = 0; k < d * d; ++k)
      array.values[spin.level(rows[k]) * d + spin.level(columns[k])] = elements[k];
  } catch (const InvalidInput& error) {
    file.fail(error.what());
  }
  return array;
}

void MatrixLabels::see_heading(const std::vector<std::string_view>& cells) {
  std::vector<double> labels;
  int side = 0;
  for (const std::string_view cell : cells) {
    const std::string words = detail::lower_case(plain_text(cell));
    const std::vector<double> found = numbers_in_label(words, cells.size() > 1);
    labels.insert(labels.end(), found.begin(), found.end());
    if (!found.empty() && cells.size() > 1) side += side_in(words);
    ascending_ = ascending_ || has_any(words, {"ascending", "from m=-", "from m = -", "from -j", "-j first"});
  }
  const bool of_m = labels.size() > 1 && (std::ranges::min(labels) < 0 || cells.size() > 1);
  if (of_m) {
    const auto has_words = [](std::string_view cell) {
      return std::ranges::any_of(cell, [](unsigned char c) { return std::isalpha(c) != 0 && c != 'm'; });
    };
    in_prose_ =
        (cells.size() < labels.size() || cells.size() > labels.size() + 1) && std::ranges::any_of(cells, has_words);
    columns_ = std::move(labels);
  }
  if (side != 0 && of_readout_) transposed_ -= side > 0 ? 1 : -1;
}

void MatrixLabels::see_sides(std::string_view rows, std::string_view columns) {
  // A state has no prepared side.
  const auto side = [this](std::string_view name) {
    return of_readout_ || side_in(detail::lower_case(name)) == 0 ? side_of_matrix(name) : 0;
  };
  transposed_ += side(rows) - side(columns);
}

void MatrixLabels::see_label(std::string_view label, int side, std::vector<double>& numbers) {
  const std::string words = detail::lower_case(plain_text(label));
  const std::optional<double> number = number_of_label(words);
  if (number) numbers.push_back(*number);
  if (!number && unknown_.empty()) unknown_ = words;
  if (of_readout_) transposed_ -= side * side_in(words);
}

void MatrixLabels::see_row(std::string_view label) {
  row_names_.push_back(label_in_cell(label));
  see_label(label, kRowSide, rows_);
}

void MatrixLabels::set_rows(std::vector<double> labels) {
  row_names_.clear();
  for (const double label : labels) row_names_.push_back(detail::exact(label));
  rows_ = std::move(labels);
}

void MatrixLabels::see_column(std::string_view label) { see_label(label, kColumnSide, columns_); }

NumberArray MatrixLabels::arranged(const NumberArray& found, const std::string& file_name,
                                   const ReadOptions& options) const {
  const Order places = order(found.rows, file_name);
  if (places.doubt && options.on_doubt) options.on_doubt(*places.doubt);
  const bool is_ket = found.columns == 1;
  NumberArray array{found.rows, found.columns, {}};
  for (std::size_t r = 0; r < array.rows; ++r) {
    for (std::size_t c = 0; c < array.columns; ++c) {
      const auto [row, column] = is_transposed() && !is_ket ? std::pair(c, r) : std::pair(r, c);
      array.values.push_back(found.values[places.rows[row] * found.columns + (is_ket ? 0 : places.columns[column])]);
    }
    if (row_names_.size() == array.rows && !is_transposed()) array.row_names.push_back(row_names_[places.rows[r]]);
  }
  return array;
}

NumberArray MatrixLabels::with_levels_in_order(NumberArray found, const std::string& file_name,
                                               const ReadOptions& options) const {
  const std::optional<std::vector<std::size_t>> places = order_of(columns_, found.columns);
  if (!places && (ascending_ || !columns_.empty()) && options.on_doubt) {
    options.on_doubt(detail::text("The columns of ", detail::in_quotes(file_name),
                                  " were read with m = +j first, as their labels are not the levels of one spin. Label "
                                  "each, as in m=+1/2."));
  }
  const std::vector<std::complex<double>> given = found.values;
  for (std::size_t k = 0; places && k < given.size(); ++k)
    found.values[k] = given[k - k % found.columns + (*places)[k % found.columns]];
  return found;
}

MatrixLabels::Order MatrixLabels::order(std::size_t size, const std::string& file_name) const {
  const auto of_rows = order_of(rows_, size);
  const auto of_columns = order_of(columns_, size);
  std::vector<std::size_t> plain(size);
  std::iota(plain.begin(), plain.end(), 0);
  // Labels on one side hold for both. Where only one side names m, the other's numbers are an index.
  const bool rows_name_m = of_rows && std::ranges::min(rows_) < 0;
  const bool columns_name_m = of_columns && std::ranges::min(columns_) < 0;
  const std::vector<std::size_t> rows =
      columns_name_m && !rows_name_m ? *of_columns : of_rows.value_or(of_columns.value_or(plain));
  const std::vector<std::size_t> columns = rows_name_m && !columns_name_m ? rows : of_columns.value_or(rows);
  Order order{rows, columns, std::nullopt};
  const std::string name =
      (of_readout_ ? "The readout matrix " : "The state or observable ") + detail::in_quotes(file_name);
  const std::string advice = ". Label each row, as in m=+1/2.";
  const bool hinted = ascending_ || (!columns_.empty() && columns_[0] < 0) || (!rows_.empty() && rows_[0] < 0);
  const bool ordered = of_rows || of_columns;
  if (!ordered && (hinted || !unknown_.empty())) {
    order.doubt = detail::text(
        name, " was read with m = +j first, although ",
        hinted ? "its notes suggest the other order" : "its label " + detail::in_quotes(unknown_) + " does not say so",
        advice);
  } else if (!ordered && !rows_.empty()) {
    order.doubt = name + " was read with m = +j first, as its labels are not the levels of one spin" + advice;
  } else if (!of_readout_ && in_prose_ && !of_rows && rows != plain) {
    order.doubt = name + " was read in the order in which its notes name m, and not with m = +j first" + advice;
  }
  return order;
}

}  // namespace spintomo::client
