// The rows that arrays make, once they are laid out.

#include <algorithm>
#include <utility>

#include "layout/array_layout.h"
#include "layout/table.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

constexpr std::size_t kNoIndex = -1;

class ArrayTable final : public LabelledTable {
 public:
  ArrayTable(const Source& source, ArrayLayout layout)
      : source_(source),
        layout_(std::move(layout)),
        row_count_(size_of(layout_.sides)),
        indices_(layout_.columns.size()),
        shown_(layout_.columns.size(), kNoIndex),
        texts_(layout_.columns.size()),
        types_(layout_.columns.size(), kNumberCell) {
    for (const ArrayColumn& each : layout_.columns) head.header.columns.push_back(each.column);
    head.header.delimiter = '\t';
    head.header.drop_spare_roles();
    for (const auto& [key, value] : layout_.settings) head.settings[key] = {value};
    for (const Role role : head.header.direction_roles()) directions_.push_back(head.header.find(role).value_or(0));
    for (const Role role :
         {Role::kCount, Role::kProbability, Role::kPopulation, Role::kOutcome, Role::kLabel, Role::kHusimi,
          Role::kWigner, Role::kUp, Role::kDown, Role::kSignal, Role::kParity, Role::kMean, Role::kNamedValue})
      std::ranges::copy(head.header.find_all(role), std::back_inserter(values_));
    if (values_.empty()) values_ = head.header.find_all(Role::kName);
    if (values_.empty()) values_ = head.header.find_all(head.header.find(Role::kBits) ? Role::kBits : Role::kM);
    ignored = layout_.ignored;
    doubts = layout_.doubts;
    survey();
  }

  bool next() override {
    while (next_row_ < row_count_) {
      move_to(next_row_++);
      if (is_absent()) continue;
      fill_cells();
      line = static_cast<std::int64_t>(next_row_);
      return true;
    }
    return false;
  }

  void rewind() override { next_row_ = 0; }
  [[noreturn]] void fail_at(std::int64_t at, std::string_view cause) const override {
    source_.file.fail_at("row", at, cause);
  }
  std::string columns_in_words() const override { return arrays_in_words(source_); }
  std::int64_t bytes_read() const override {
    const double share = static_cast<double>(next_row_) / static_cast<double>(row_count_);
    return static_cast<std::int64_t>(share * static_cast<double>(source_.file.size()));
  }

 private:
  const ArrayValues& array(std::size_t column) const { return *layout_.columns[column].values; }
  double number(std::size_t column) const { return array(column).re[indices_[column]]; }

  bool is_missing(std::size_t column) const {
    const ArrayColumn& about = layout_.columns[column];
    for (std::size_t k = 0; k < about.particles; ++k) {
      if (!about.values->is_missing(indices_[column] + k * about.particle_stride)) return false;
    }
    return true;
  }

  void move_to(std::size_t row) {
    for (std::size_t k = 0; k < indices_.size(); ++k) indices_[k] = layout_.columns[k].first;
    for (std::size_t side = layout_.sides.size(); side-- > 0;) {
      const std::size_t place = row % layout_.sides[side];
      row /= layout_.sides[side];
      for (std::size_t k = 0; k < indices_.size(); ++k) indices_[k] += place * layout_.columns[k].strides[side];
    }
  }

  // Every value is missing, or is what the file holds where nothing was written.
  bool is_unwritten() const {
    const auto is_filler = [this](std::size_t k) { return number(k) == array(k).filler; };
    return std::ranges::all_of(values_, [this](std::size_t k) { return is_missing(k); }) ||
           (values_.size() > 1 && std::ranges::all_of(values_, is_filler));
  }

  bool is_absent() const {
    if (layout_.ragged_column && is_missing(*layout_.ragged_column)) return true;
    const auto is_open = [this](std::size_t k) { return is_missing(k) || number(k) == array(k).filler; };
    return std::ranges::all_of(directions_, is_open) && is_unwritten();
  }

  // A missing shot before others of its axis was taken out, whereas those at the end were never measured.
  void survey() {
    std::int64_t present = 0;
    std::int64_t taken_out = 0;
    std::int64_t waiting = 0;
    for (std::size_t row = 0; row < row_count_ && (layout_.ragged_column || present == 0); ++row) {
      if (!layout_.sides.empty() && row % layout_.sides.back() == 0) waiting = 0;
      move_to(row);
      if (is_absent()) {
        ++waiting;
        continue;
      }
      ++present;
      taken_out += std::exchange(waiting, 0);
    }
    if (present == 0) source_.file.fail("none of its rows was ever written");
    if (layout_.ragged_column && taken_out > 0)
      doubts.push_back(
          detail::text("Left out ", detail::counted(taken_out, "shot that has", "shots that have"), " no value."));
  }

  std::string bit_list(std::size_t column) const {
    const ArrayColumn& about = layout_.columns[column];
    std::string list = "[";
    for (std::size_t k = 0; k < about.particles; ++k) {
      const std::string bit = about.values->cell(indices_[column] + k * about.particle_stride);
      list.append(k > 0 ? "," : "").append(bit.empty() ? "nan" : bit);
    }
    return list + ']';
  }

  void fill_cells() {
    cells.texts.clear();
    for (std::size_t k = 0; k < texts_.size(); ++k) {
      if (std::exchange(shown_[k], indices_[k]) != indices_[k]) {
        texts_[k] = layout_.columns[k].particles > 1 ? bit_list(k) : array(k).cell(indices_[k]);
        types_[k] = array(k).is_text(indices_[k]) ? kTextCell : kNumberCell;
      }
      cells.texts.emplace_back(texts_[k]);
    }
    cells.types = types_;
    if (values_.size() > 1 && is_unwritten()) {
      for (const std::size_t k : values_) cells.texts[k] = "";
    }
    if (values_.size() > 1 && array(values_[0]).rounding > 0) mend_rounded_probabilities();
  }

  // In half precision they miss the sum of 1 by more than their digits show.
  void mend_rounded_probabilities() {
    double sum = 0;
    for (const std::size_t k : values_) sum += number(k);
    if (!(std::abs(sum - 1) <= array(values_[0]).rounding)) return;
    for (const std::size_t k : values_) {
      texts_[k] = detail::exact(number(k) / sum);
      cells.texts[k] = texts_[k];
      shown_[k] = kNoIndex;
    }
  }

  const Source& source_;
  ArrayLayout layout_;
  std::size_t row_count_;
  std::size_t next_row_ = 0;
  std::vector<std::size_t> directions_;
  std::vector<std::size_t> values_;
  // For each column: the element of this row, the one that `texts_` holds, and that.
  std::vector<std::size_t> indices_;
  std::vector<std::size_t> shown_;
  std::vector<std::string> texts_;
  std::string types_;
};

}  // namespace

std::unique_ptr<LabelledTable> table_of_arrays(const Source& source, const ReadOptions& options) {
  return std::make_unique<ArrayTable>(source, lay_out_arrays(source, options));
}

}  // namespace spintomo::client
