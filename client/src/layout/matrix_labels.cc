#include "layout/matrix_labels.h"

#include <algorithm>
#include <numeric>

#include "layout/header.h"
#include "support/text.h"
#include "text/cells.h"

namespace spintomo::client {
namespace {

bool has_any(const std::string& words, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return words.find(part) != kNowhere; });
}

// 1 for prepared levels, −1 for those that were read.
int side_in(const std::string& words) {
  return static_cast<int>(has_any(words, {"prep", "true", "actual", "input", "ideal", "initial"})) -
         static_cast<int>(has_any(words, {"read", "meas", "detect", "observ", "output", "assign"}));
}

// Every m in words such as "prepared m=-1/2", "|+1>" or "down up". A `cell` may also end in a bare number.
std::vector<double> labels_in(std::string words, bool cell) {
  for (std::size_t at = 0; (at = words.find('=', at)) != kNowhere; ++at) {
    words.erase(at + 1, words.find_first_not_of(' ', at + 1) - at - 1);
  }
  std::ranges::replace_if(
      words, [](char c) { return std::string_view("\t,;:()[]<>|_\"'").find(c) != kNowhere; }, ' ');
  if (const std::size_t at = words.find("⟩"); at != kNowhere) words.erase(at, std::string_view("⟩").size());
  std::vector<double> labels;
  for (const std::string_view word : detail::split(words, ' ')) {
    if (word == "up" || word == "↑") labels.push_back(0.5);
    if (word == "down" || word == "dn" || word == "↓") labels.push_back(-0.5);
    const std::size_t digit = word.find_first_of("+-0123456789");
    const bool marked = cell || word.find('=') != kNowhere || digit == 0;
    if (const auto m = digit != kNowhere && marked
                           ? cell_number(word.substr(digit), DecimalMark::kPoint, Magnitude::kSmall)
                           : std::nullopt)
      labels.push_back(*m);
  }
  return labels;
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

void MatrixLabels::see_heading(const std::vector<std::string_view>& cells) {
  std::vector<double> labels;
  int side = 0;
  for (const std::string_view cell : cells) {
    const std::string words = detail::lower_case(plain_text(cell));
    const std::vector<double> found = labels_in(words, cells.size() > 1);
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
  if (side != 0) transposed_ -= side > 0 ? 1 : -1;
}

void MatrixLabels::see_row(std::string_view label) {
  const std::string words = detail::lower_case(plain_text(label));
  const std::vector<double> found = labels_in(words, true);
  if (found.size() == 1) rows_.push_back(found[0]);
  if (found.size() != 1 && unknown_.empty()) unknown_ = words;
  transposed_ += side_in(words);
}

MatrixLabels::Order MatrixLabels::order(std::size_t size) const {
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
  Order order{rows, columns, of_readout_ && transposed_ > 0, std::nullopt};
  const std::string name = of_readout_ ? "The readout matrix" : "A state or observable";
  const std::string advice = ". Label each row, as in m=+1/2.";
  const bool hinted = ascending_ || (!columns_.empty() && columns_[0] < 0) || (!rows_.empty() && rows_[0] < 0);
  const bool ordered = of_rows || of_columns;
  if (!ordered && (hinted || !unknown_.empty())) {
    order.doubt = detail::text(
        name, " was read with m = +j first, although ",
        hinted ? "its notes suggest the other order" : "its label " + detail::in_quotes(unknown_) + " does not say so",
        advice);
  } else if (!ordered && !of_readout_ && !rows_.empty()) {
    order.doubt = name + " was read with m = +j first, as its labels are not the levels of one spin" + advice;
  } else if (!of_readout_ && in_prose_ && !of_rows && rows != plain) {
    order.doubt = name + " was read in the order in which its notes name m, and not with m = +j first" + advice;
  }
  return order;
}

}  // namespace spintomo::client
