// The rows below a header in plain text or on a sheet, without the comments and the repeated headers among them.

#include <algorithm>

#include "layout/hints.h"
#include "layout/table.h"
#include "support/text.h"
#include "text/axis_names.h"

namespace spintomo::client {
namespace {

using detail::text;

class LineTable final : public LabelledTable {
 public:
  LineTable(std::unique_ptr<LineReader> lines, std::vector<ColumnChoice> choices, bool of_matrix)
      : lines_(std::move(lines)), choices_(std::move(choices)) {
    head = find_head(*lines_, choices_, of_matrix);
    doubts = lines_->doubts();
    direction_cell_ = head.header.find(head.header.direction_roles().at(0)).value_or(0) + head.index_cells;
    direction_role_ = head.header.direction_roles().at(0);
    // A sheet may also hold whole lines of CSV in its first column.
    typed_ = !lines_->is_text() && head.header.delimiter == '\t';
  }

  bool next() override;
  void rewind() override;
  [[noreturn]] void fail_at(std::int64_t at, std::string_view cause) const override { lines_->fail_at(at, cause); }
  std::string columns_in_words() const override;
  std::int64_t bytes_read() const override { return lines_->file().position(); }
  bool unended() const override { return lines_->unended(); }

 private:
  bool repeats_header(std::string_view row) const;
  bool skips_segment_head(std::string_view row);
  bool split_row(std::string_view row);
  bool is_direction(std::string_view cell);
  void join_pulses();
  void check_width() const;

  std::unique_ptr<LineReader> lines_;
  std::vector<ColumnChoice> choices_;
  std::size_t direction_cell_ = 0;
  Role direction_role_ = Role::kUnknown;
  bool typed_ = false;
  // A row of several lines. The cells point into it.
  std::string joined_;
  std::string last_direction_;
};

void LineTable::rewind() {
  lines_->rewind();
  for (std::string_view row; lines_->line_number() + 1 < head.first_row_line && lines_->next(row);) {
  }
}

// Where files were joined. Other columns or another spin below that point would be misread.
bool LineTable::repeats_header(std::string_view row) const {
  if (std::ranges::find(head.header_texts, row) != head.header_texts.end()) return true;
  if (const auto found = parse_setting(row); found && (found->first == "spin" || found->first == kParticlesSetting)) {
    const auto first = head.settings.find(found->first);
    if (first != head.settings.end() && first->second.value == found->second) return true;
    lines_->fail("the spin is set among the data; set it once, above the header");
  }
  const std::optional<Header> again =
      head.header_texts.empty() ? std::nullopt : parse_header(row, choices_, head.header.of_matrix);
  if (!again || (comment_in(row) && again->columns.size() != head.header.columns.size())) return false;
  const auto meaning = [](const Column& column) { return std::tuple(column.role, column.m, radians_in(column.unit)); };
  if (std::ranges::equal(again->columns, head.header.columns, {}, meaning, meaning)) return true;
  if (comment_in(row) && std::ranges::count(again->columns, Role::kUnknown, &Column::role) >
                             std::ranges::count(head.header.columns, Role::kUnknown, &Column::role)) {
    return false;
  }
  lines_->fail(text("this header differs from the one on line ", head.header_line, "; give all rows the same columns"));
}

// LabVIEW begins each segment with a block of notes.
bool LineTable::skips_segment_head(std::string_view row) {
  constexpr int kLongestHead = 100;
  if (!head.segmented || row[0] < 'A' || repeats_header(row)) return false;
  const std::int64_t start = lines_->line_number();
  while (!row.starts_with(kSegmentHeadEnd)) {
    if (lines_->line_number() > start + kLongestHead || !lines_->next(row))
      lines_->fail_at(start, "this is neither a row of data nor the head of a segment");
  }
  return true;
}

// False if the row took more than this line.
bool LineTable::split_row(std::string_view row) {
  split_cells(row, head.header.delimiter, cells);
  if (!cells.open_quote) return true;
  const std::int64_t start = lines_->line_number();
  for (joined_ = row; cells.open_quote; split_cells(joined_, head.header.delimiter, cells)) {
    if (joined_.size() > 20'000 || !lines_->next(row)) lines_->fail_at(start, "a quote opens here and never closes");
    joined_.append(" ").append(row);
  }
  return false;
}

bool LineTable::next() {
  for (std::string_view row; lines_->next(row);) {
    if (is_blank(row)) continue;
    const bool numeric = (row[0] >= '0' && row[0] <= '9') || row[0] == '-';
    if (!numeric && comment_in(row)) {
      repeats_header(row);
      continue;
    }
    const bool whole = split_row(row);
    if (direction_role_ == Role::kPulses && head.header.delimiter == ',') join_pulses();
    const std::string_view first = direction_cell_ < cells.texts.size() ? cells.texts[direction_cell_] : "";
    const bool worded = first.empty() || first[0] > '9' || first[0] < '+';
    const bool readable = !worded || is_direction(first);
    if (whole &&
        (head.segmented && row.starts_with("Channels") ? skips_segment_head(row)
                                                       : !readable && (skips_segment_head(row) || repeats_header(row))))
      continue;
    if (cells.texts.size() != head.header.columns.size() + head.index_cells) check_width();
    line = lines_->line_number();
    if (typed_) cells.types = lines_->cell_types().substr(head.index_cells);
    if (head.index_cells > 0) cells.texts.erase(cells.texts.begin());
    return true;
  }
  return false;
}

bool LineTable::is_direction(std::string_view cell) {
  if (!cell.empty() && cell == last_direction_) return true;
  const bool is_one = is_named_setting(direction_role_)
                          ? parse_column(cell).role != direction_role_
                          : named_axis(cell) || cell_number(cell, DecimalMark::kPoint, Magnitude::kSmall);
  if (!is_one) return false;
  last_direction_ = cell;
  return true;
}

// A person may leave the comma in x90(0,1) without quotes.
void LineTable::join_pulses() {
  std::vector<std::string_view>& texts = cells.texts;
  while (direction_cell_ + 1 < texts.size()) {
    std::string_view& pulses = texts[direction_cell_];
    const std::size_t open = pulses.rfind('(');
    const std::string_view rest = texts[direction_cell_ + 1];
    if (open == kNowhere || pulses.find(')', open) != kNowhere || rest.find(')') == kNowhere) return;
    pulses = {pulses.data(), rest.data() + rest.size()};
    texts.erase(texts.begin() + static_cast<std::ptrdiff_t>(direction_cell_) + 1);
  }
}

void LineTable::check_width() const {
  const std::size_t named = head.header.columns.size() + head.index_cells;
  const std::size_t used = used_cells(cells);
  const char delimiter = head.header.delimiter;
  if (used == named || (used < named && delimiter != ' ')) return;
  std::string advice;
  if (delimiter == ',') advice = "; with decimal commas, separate the cells by semicolons or quote them";
  if (delimiter == ' ') advice = "; quote cells that are empty or hold spaces, or separate the cells by commas";
  lines_->fail(text("the row has ", used, " cells but the header on line ", head.header_line, " names ",
                    head.header.columns.size(), advice));
}

std::string LineTable::columns_in_words() const {
  std::vector<std::string> names;
  for (const Column& column : head.header.columns) names.push_back(column.name);
  return client::columns_in_words(samples_of(names, head.first_rows, head.header.delimiter));
}

}  // namespace

std::unique_ptr<LabelledTable> table_of_lines(std::unique_ptr<LineReader> lines, std::vector<ColumnChoice> choices,
                                              bool of_matrix) {
  return std::make_unique<LineTable>(std::move(lines), std::move(choices), of_matrix);
}

}  // namespace spintomo::client
