#include <algorithm>

#include "formats/cells.h"
#include "formats/encoding.h"
#include "formats/line_reader.h"
#include "formats/matrix_labels.h"
#include "spintomo/client/input_files.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::text;

struct NumberedLine {
  std::string content;
  std::int64_t number;
  bool comment = false;
};

// The file's lines as a matrix under one delimiter, or why they are none.
class MatrixReading {
 public:
  MatrixReading(const std::vector<NumberedLine>& lines, char delimiter, DecimalMark mark)
      : delimiter_(delimiter), mark_(mark) {
    for (const NumberedLine& line : lines) {
      if (fault.empty()) read(line);
    }
    if (fault.empty()) trim_labels();
    // One row with a label among others without has lost its first number.
    if (!fault.empty() && labelled_rows_.size() == 1 && rows.size() > 1) {
      fault = text(detail::in_quotes(to_utf8(labelled_rows_[0].content)), " is not a number");
      fault_line = labelled_rows_[0].number;
    }
  }

  std::vector<std::vector<double>> rows;
  MatrixLabels labels;
  std::string fault;
  std::int64_t fault_line = 0;
  std::size_t numbers = 0;

 private:
  void read(const NumberedLine& line) {
    if (line.comment) return rows.empty() ? labels.see_heading({line.content}) : void();
    Cells cells;
    split_cells(line.content, delimiter_, cells);
    while (!cells.texts.empty() && cells.texts.back().empty()) cells.texts.pop_back();
    std::vector<double> row;
    std::string stray;
    for (const std::string_view& cell : cells.texts) {
      if (cell.starts_with('#') && &cell != cells.texts.data()) break;
      if (const std::optional<double> value = cell_number(cell, mark_, Magnitude::kSmall)) {
        row.push_back(*value);
      } else if (&cell != cells.texts.data()) {
        stray = cell.empty() ? "an empty cell" : detail::in_quotes(to_utf8(cell));
      }
    }
    // Above the matrix there may be titles, and a row of labels.
    if (rows.empty() && (row.size() < 2 || !stray.empty())) {
      labels.see_heading(cells.texts);
      return;
    }
    fault_line = line.number;
    if (rows.empty()) first_line_ = line.number;
    if (row.size() < cells.texts.size() && !cell_number(cells.texts[0], mark_, Magnitude::kSmall))
      labelled_rows_.push_back({std::string(cells.texts[0]), line.number});
    if (!stray.empty()) fault = text(stray, " is not a number");
    if (rows.size() > 1 && row.size() != rows.back().size() && fault.empty())
      fault = text("the row has ", row.size(), " numbers, and the one above has ", rows.back().size());
    numbers += row.size();
    rows.push_back(std::move(row));
  }

  // Whether these are all m, or all level numbers, in any order.
  static bool are_labels(std::vector<double> values) {
    if (values.size() < 2 || std::ranges::any_of(values, [](double value) { return std::isnan(value); })) return false;
    std::ranges::sort(values);
    return std::ranges::adjacent_find(values, [](double a, double b) { return b - a != 1; }) == values.end();
  }

  // pandas numbers the columns and rows from 0, and a person may label them by m.
  void trim_labels() {
    if (rows.size() > 2 && rows[0].size() + 1 == rows.size() && are_labels(rows[0])) {
      labels.set_columns(rows[0]);
      rows.erase(rows.begin());
      if (!labelled_rows_.empty() && labelled_rows_[0].number == first_line_)
        labelled_rows_.erase(labelled_rows_.begin());
    }
    for (const NumberedLine& row : labelled_rows_) {
      if (!row.content.empty()) labels.see_row(row.content);
    }
    std::vector<double> first;
    for (const std::vector<double>& row : rows) first.push_back(row.size() == rows.size() + 1 ? row[0] : NAN);
    if (are_labels(first)) {
      for (std::vector<double>& row : rows) row.erase(row.begin());
      labels.set_rows(first);
    }
    if (rows.empty()) fault = "there is no matrix of numbers";
    for (const std::vector<double>& row : rows) {
      if (row.size() != rows.size())
        fault = text("the readout matrix has the wrong size: it has ", detail::counted(std::ssize(rows), "row", "rows"),
                     " and ", row.size(), " columns, and must be square");
    }
  }

  char delimiter_;
  DecimalMark mark_;
  std::int64_t first_line_ = 0;
  std::vector<NumberedLine> labelled_rows_;
};

std::vector<double> real_elements(const NumberArray& array, const InputFile& file) {
  if (array.rows != array.columns)
    file.fail(text("the readout matrix has the wrong size: it is ", array.rows, " by ", array.columns,
                   ", and must be square"));
  std::vector<double> values;
  for (const std::complex<double> value : array.values) {
    if (value.imag() != 0) file.fail("a readout matrix is real");
    values.push_back(value.real());
  }
  return values;
}

}  // namespace

std::vector<double> read_readout(const std::string& path, const ReadOptions& options) {
  LineReader reader(path, Wanted::kMatrix, options);
  if (const std::optional<NumberArray> array = reader.matrix()) return real_elements(*array, reader.file());
  std::vector<NumberedLine> lines;
  for (std::string_view line; reader.next(line);) {
    if (is_blank(line)) continue;
    if (reader.file().position() > 200 << 20) reader.file().fail("it is too large for a readout matrix");
    std::string content(line);
    // As NumPy, MATLAB and JSON print a matrix.
    std::erase_if(content, [](char letter) { return letter == '[' || letter == ']'; });
    if (!is_blank(content)) lines.push_back({std::move(content), reader.line_number(), comment_in(line).has_value()});
  }
  if (std::ranges::all_of(lines, &NumberedLine::comment)) reader.file().fail("it is empty");

  std::optional<MatrixReading> best;
  for (const char delimiter : kDelimiters) {
    MatrixReading reading(lines, delimiter, options.decimal);
    if (reading.fault.empty()) {
      const std::optional<std::string> doubt = reading.labels.arrange(reading.rows);
      if (doubt && options.on_doubt) options.on_doubt(*doubt);
      std::vector<double> values;
      for (const std::vector<double>& row : reading.rows) values.insert(values.end(), row.begin(), row.end());
      return values;
    }
    if (!best || reading.numbers > best->numbers) best = std::move(reading);
  }
  if (best->fault_line == 0) reader.file().fail(best->fault);
  reader.fail_at(best->fault_line, best->fault);
}

}  // namespace spintomo::client
