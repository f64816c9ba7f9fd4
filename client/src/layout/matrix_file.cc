#include "layout/matrix_file.h"

#include <algorithm>

#include "layout/sheet_choice.h"
#include "support/text.h"
#include "text/cells.h"

namespace spintomo::client {
namespace {

using detail::text;
using Element = std::complex<double>;
using Row = std::vector<Element>;

constexpr std::int64_t kMostBytes = 200 << 20;

struct NumberedLine {
  std::string content;
  std::int64_t number;
  bool comment = false;
  bool bracketed = false;
};

// These as labels, if they are all m, or all level numbers, in any order.
std::optional<std::vector<double>> as_labels(const Row& elements) {
  std::vector<double> labels;
  for (const Element element : elements) {
    if (element.imag() != 0 || std::isnan(element.real())) return std::nullopt;
    labels.push_back(element.real());
  }
  std::vector<double> sorted = labels;
  std::ranges::sort(sorted);
  const bool steps = std::ranges::adjacent_find(sorted, [](double a, double b) { return b - a != 1; }) == sorted.end();
  return steps && labels.size() > 1 ? std::optional(labels) : std::nullopt;
}

// The file's lines in one form under one delimiter, or why they are not that.
class MatrixReading {
 public:
  MatrixReading(const std::vector<NumberedLine>& lines, MatrixForm form, char delimiter, DecimalMark mark)
      : form_(form), delimiter_(delimiter), mark_(mark), labels_(form == MatrixForm::kReadout) {
    for (const NumberedLine& line : lines) {
      if (fault.empty() && !is_blank(line.content)) read(line);
    }
    if (fault.empty() && rows_.empty()) fault = "there is no matrix of numbers";
    if (fault.empty()) is_ket() ? shape_ket() : shape_square();
    // One row with a label among others without has lost its first number.
    if (!fault.empty() && labelled_rows_.size() == 1 && rows_.size() > 1 && !names_columns())
      broken_row_ = {detail::in_quotes(to_utf8(labelled_rows_[0].content)), labelled_rows_[0].number};
    // What was taken for a title may have been the first row. Without it, a ket would still be a ket.
    const bool like_a_row = is_ket() || (form_ == MatrixForm::kOperator && broken_cells_ == rows_.size());
    if (broken_row_ && (!fault.empty() || like_a_row)) {
      fault = broken_row_->content + " is not a number";
      fault_line = broken_row_->number;
    }
  }

  NumberArray arranged(const std::string& file_name, const ReadOptions& options) const {
    if (is_ket() && !title_.empty() && options.on_doubt)
      options.on_doubt(
          text(detail::in_quotes(to_utf8(title_)),
               " was taken for the title of a ket, and not for its first amplitude. Begin a title with #."));
    NumberArray array{rows_.size(), rows_[0].size(), {}};
    for (const Row& row : rows_) array.values.insert(array.values.end(), row.begin(), row.end());
    return labels_.arranged(array, file_name, options);
  }

  std::string fault;
  std::int64_t fault_line = 0;
  std::size_t numbers = 0;

 private:
  // The only label is the corner above the others, as in "m,-1,0,1".
  bool names_columns() const { return labelled_rows_[0].number == first_line_ && as_labels(rows_[0]); }

  bool is_ket() const { return form_ == MatrixForm::kKet; }

  std::optional<Element> element(std::string_view cell, std::size_t cells) const {
    // With no other delimiter on its line, "0,1" is as likely two numbers as one.
    if (is_ket() && (cells == 1 || delimiter_ == ' ') && mark_ != DecimalMark::kComma && cell.find(',') != kNowhere)
      return std::nullopt;
    if (form_ == MatrixForm::kReadout) return cell_number(cell, mark_, Magnitude::kSmall);
    // NumPy pads with spaces: "0. +0.j" is one number, and not two.
    if (is_ket() && delimiter_ == ' ' && cells > 1 && cell.find_last_of("+-") == 0 && cell.ends_with('j'))
      return std::nullopt;
    return cell_complex(cell, mark_);
  }

  void read(const NumberedLine& line) {
    if (line.comment) return rows_.empty() ? labels_.see_heading({line.content}) : void();
    Cells cells;
    split_cells(line.content, delimiter_, cells);
    while (!cells.texts.empty() && cells.texts.back().empty()) cells.texts.pop_back();
    Row row;
    std::string stray;
    bool labelled = false;
    for (const std::string_view& cell : cells.texts) {
      const bool first = &cell == cells.texts.data();
      if (cell.starts_with('#') && !first) break;
      if (const std::optional<Element> value = element(cell, cells.texts.size())) {
        row.push_back(*value);
      } else if (first && !(is_ket() && starts_as_number(cell) && !cell.ends_with('>'))) {
        labelled = true;
      } else {
        stray = cell.empty() ? "an empty cell" : detail::in_quotes(to_utf8(cell));
      }
    }
    // Above the matrix there may be titles, and a row of labels. pandas names a lone column 0.
    const bool lone = row.size() == 1 && (!is_ket() || cells.texts[0].empty());
    if (rows_.empty() && (row.empty() || lone || !stray.empty())) {
      labels_.see_heading(cells.texts);
      title_ = line.content;
      const bool numeric = starts_as_number(line.content) || (!stray.empty() && row.size() > 1);
      if (numeric && (labelled || !stray.empty())) {
        broken_row_ = {stray.empty() ? detail::in_quotes(to_utf8(cells.texts[0])) : stray, line.number};
        broken_cells_ = cells.texts.size();
      }
      return;
    }
    fault_line = line.number;
    if (rows_.empty()) first_line_ = line.number;
    if (labelled) labelled_rows_.push_back({std::string(cells.texts[0]), line.number});
    if (!stray.empty()) fault = text(stray, " is not a number");
    if (rows_.size() > (is_ket() ? 0 : 1) && row.size() != rows_.back().size() && fault.empty())
      fault = text("the row has ", row.size(), " numbers, and the one above has ", rows_.back().size());
    numbers += row.size();
    rows_.push_back(std::move(row));
  }

  static bool starts_as_number(std::string_view line) {
    const std::size_t first = line.find_first_not_of(" \t\"(+-.");
    return first != kNowhere && line[first] >= '0' && line[first] <= '9';
  }

  // pandas numbers the columns and rows from 0, and a person may label them by m.
  void take_column_labels() {
    const std::optional<std::vector<double>> labels = as_labels(rows_[0]);
    if (!labels) return;
    labels_.set_columns(*labels);
    rows_.erase(rows_.begin());
    if (!labelled_rows_.empty() && labelled_rows_[0].number == first_line_) {
      labels_.see_sides(labelled_rows_[0].content, "");
      labelled_rows_.erase(labelled_rows_.begin());
    }
  }

  void take_row_labels(std::size_t width) {
    for (const NumberedLine& row : labelled_rows_) {
      if (!row.content.empty()) labels_.see_row(row.content);
    }
    Row first;
    for (const Row& row : rows_) first.push_back(row.size() == width + 1 ? row[0] : NAN);
    if (const std::optional<std::vector<double>> labels = as_labels(first)) {
      for (Row& row : rows_) row.erase(row.begin());
      labels_.set_rows(*labels);
    }
  }

  void shape_square() {
    if (rows_.size() > 2 && rows_[0].size() + 1 == rows_.size()) take_column_labels();
    take_row_labels(rows_.size());
    for (const Row& row : rows_) {
      if (row.size() == rows_.size()) continue;
      fault =
          text(form_ == MatrixForm::kReadout ? "the readout" : "the", " matrix has the wrong size: it has ",
               detail::counted(std::ssize(rows_), "row", "rows"), " and ", row.size(), " columns, and must be square");
      if (form_ != MatrixForm::kReadout) fault += "; above a ket's two columns, write re,im";
    }
  }

  void shape_ket() {
    if (rows_.size() == 2 && rows_[0].size() > 2) take_column_labels();
    const bool across = rows_.size() == 1;
    if (across) {
      const Row amplitudes = rows_[0];
      rows_.clear();
      for (const Element amplitude : amplitudes) rows_.push_back({amplitude});
    }
    const bool labelled = !labelled_rows_.empty() || rows_[0].size() > 1;
    take_row_labels(1);
    if (rows_[0].size() != 1 || rows_.size() < 2) fault = "a ket is one row or one column of two amplitudes or more";
    // A matrix that lost its first row is no longer square, but a bare column would still be a ket.
    if (across || labelled) title_.clear();
  }

  MatrixForm form_;
  char delimiter_;
  DecimalMark mark_;
  MatrixLabels labels_;
  std::vector<Row> rows_;
  std::int64_t first_line_ = 0;
  std::vector<NumberedLine> labelled_rows_;
  // The cell that is to blame, if the rows do not fit.
  std::optional<NumberedLine> broken_row_;
  std::size_t broken_cells_ = 0;
  // The last line above the numbers that is no comment.
  std::string title_;
};

std::vector<NumberedLine> numbered_lines(LineReader& reader) {
  std::vector<NumberedLine> lines;
  for (std::string_view line; reader.next(line);) {
    if (is_blank(line)) continue;
    if (reader.file().position() > kMostBytes) reader.file().fail("it is too large for a matrix in text; use .npy");
    if (line.find(kUncalculated) != kNowhere) reader.fail(text("a cell ", kUncalculatedAdvice));
    std::string content(line);
    // As NumPy, MATLAB and JSON print a matrix.
    const bool bracketed = std::erase_if(content, [](char letter) { return letter == '[' || letter == ']'; }) > 0;
    const bool comment = comment_in(line).has_value();
    lines.push_back({std::move(content), reader.line_number(), comment, bracketed && !comment});
  }
  const auto is_remark = [](const NumberedLine& line) { return line.comment || is_blank(line.content); };
  if (std::ranges::all_of(lines, is_remark)) reader.file().fail("it is empty");
  return lines;
}

}  // namespace

std::unique_ptr<LineReader> matrix_lines(Source& source, const ReadOptions& options) {
  const auto has_numbers = [](std::string_view rows) { return rows.find_first_of("0123456789") != kNowhere; };
  std::unique_ptr<LineReader> lines = lines_of(source, has_numbers);
  if (options.on_doubt) std::ranges::for_each(lines->doubts(), options.on_doubt);
  return lines;
}

NumberArray read_matrix(LineReader& reader, MatrixForm form, const ReadOptions& options) {
  const std::vector<NumberedLine> lines = numbered_lines(reader);
  std::vector<MatrixForm> forms = {form};
  // Without its brackets, a matrix on one line would look like a ket.
  if (form == MatrixForm::kOperator && std::ranges::none_of(lines, &NumberedLine::bracketed))
    forms.push_back(MatrixForm::kKet);
  std::optional<MatrixReading> best;
  for (const MatrixForm each : forms) {
    for (const char delimiter : kDelimiters) {
      MatrixReading reading(lines, each, delimiter, options.decimal);
      if (reading.fault.empty()) return reading.arranged(reader.file().name(), options);
      if (!best || reading.numbers > best->numbers) best = std::move(reading);
    }
  }
  if (best->fault_line == 0) reader.file().fail(best->fault);
  reader.fail_at(best->fault_line, best->fault);
}

}  // namespace spintomo::client
