#include "admission/points.h"

#include <numeric>

#include "labels.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::in_quotes;
using detail::text;

// With its labels and its entries in the indices.
constexpr std::int64_t kBytesOfPoint = 1000;
constexpr std::int64_t kBytesOfLabel = 500;
// Of all batches together, which may each have others.
constexpr int kMostLabelNames = 1000;

bool is_single_shot(const v1::Batch& batch, int axis) {
  if (batch.kind() == v1::VALUE_KIND_OUTCOMES) return batch.shots().empty() || batch.shots(axis) == 1;
  if (!batch.levels().empty() || kind_of(batch) != v1::VALUE_KIND_COUNTS) return !batch.levels().empty();
  const int d = batch.values_size() / detail::axes_in(batch);
  return std::reduce(batch.values().begin() + axis * d, batch.values().begin() + (axis + 1) * d) == 1;
}

}  // namespace

// The number in a dictionary of each axis's label.
class NumberedLabels {
 public:
  NumberedLabels(const v1::Batch& batch, const std::string& name, detail::Dictionary& dictionary)
      : labels_(detail::find_label(batch, name)),
        dictionary_(&dictionary),
        numbers_(labels_ != nullptr ? labels_->values_size() : 1, -1) {}

  int of(int axis) {
    const int index = labels_ != nullptr ? detail::label_index(*labels_, axis) : 0;
    if (numbers_[index] >= 0) return numbers_[index];
    // A column with a value for each axis mostly repeats the one before.
    if (index > 0 && numbers_[index - 1] >= 0 && labels_->values(index) == labels_->values(index - 1)) {
      numbers_[index] = numbers_[index - 1];
    } else {
      numbers_[index] =
          dictionary_->number_of(labels_ != nullptr ? detail::canonical_label(labels_->values(index)) : "");
    }
    return numbers_[index];
  }

 private:
  const v1::LabelColumn* labels_;
  detail::Dictionary* dictionary_;
  std::vector<int> numbers_;
};

// Finds the point and the repeat of each axis of one batch.
class Points::Router {
 public:
  Router(Points& points, const v1::Batch& batch) : points_(points), batch_(batch) {
    const Selection& selection = points.selection_;
    for (const detail::Condition& condition : selection.where)
      (std::ranges::count(selection.by, condition.column()) > 0 ? of_points_ : of_axes_).emplace_back(condition, batch);
    for (std::size_t k = 0; k < selection.by.size(); ++k) by_.emplace_back(batch, selection.by[k], points.values_[k]);
    if (!selection.repeats.empty()) repeats_.emplace(batch, selection.repeats, points.repeats_);
    for (const v1::LabelColumn& column : batch.labels()) points.columns_.number_of(column.name());
    if (points.columns_.size() > kMostLabelNames)
      throw InvalidInput(text("the batches have more than ", kMostLabelNames, " names of labels"));
    for (int number = 0; number < points.columns_.size(); ++number) {
      const std::string& name = points.columns_.texts()[number];
      if (!selection.has_name(name) && !detail::is_name_of_row_numbers(name))
        unnamed_.emplace_back(number, detail::find_label(batch, name));
    }
  }

  // By the number of the point.
  std::map<int, Intake::Part> parts() {
    std::map<int, Intake::Part> parts;
    for (int row = 0, rows = detail::labelled_rows(batch_); row < rows; ++row) {
      if (!meets(of_points_, row)) continue;
      const int point = point_of(row);
      if (detail::axes_in(batch_) == 0 || !meets(of_axes_, row)) continue;
      Intake::Part& part = parts[point];
      part.axes.push_back(row);
      const int repeat = repeats_ ? repeat_of(row, *repeats_) : 0;
      if (repeats_) part.repeats.push_back(repeat);
      watch_splits(row, point, repeat);
    }
    return parts;
  }

 private:
  static bool meets(std::vector<ConditionOnBatch>& conditions, int row) {
    return std::ranges::all_of(conditions, [row](ConditionOnBatch& each) { return each.holds(row); });
  }

  int point_of(int row) {
    key_.clear();
    for (NumberedLabels& labels : by_) key_.push_back(labels.of(row));
    if (last_point_ < 0 || key_ != last_key_) {
      last_point_ = points_.point_of(key_);
      last_key_ = key_;
    }
    return last_point_;
  }

  int repeat_of(int row, NumberedLabels& labels) const {
    const int repeat = labels.of(row);
    points_.limits_->require(&Limits::max_points, points_.repeats_.size(), "the number of repeats");
    if (!points_.repeats_.texts()[repeat].empty()) return repeat;
    throw InvalidInput(text("axis ", row + 1, " has no label ", in_quotes(points_.selection_.repeats),
                            ", which `repeats` names; give every axis its repeat"));
  }

  void watch_splits(int row, int point, int repeat) {
    if (unnamed_.empty()) return;
    const std::uint64_t group = (static_cast<std::uint64_t>(point) << 32U | static_cast<std::uint32_t>(repeat)) +
                                detail::hash_of_preparation(batch_, row);
    const std::uint64_t row_of_response =
        batch_.response_rows().empty() ? 0 : std::hash<std::string>()(batch_.response_rows(row));
    if (!points_.splits_.next({detail::identity_of(batch_, row), group, row_of_response, is_single_shot(batch_, row)}))
      return;
    for (const auto& [number, labels] : unnamed_) {
      points_.splits_.see(
          number, labels != nullptr ? detail::canonical_label(labels->values(detail::label_index(*labels, row))) : "");
    }
  }

  Points& points_;
  const v1::Batch& batch_;
  std::vector<ConditionOnBatch> of_points_;
  std::vector<ConditionOnBatch> of_axes_;
  std::vector<NumberedLabels> by_;
  std::optional<NumberedLabels> repeats_;
  std::vector<std::pair<int, const v1::LabelColumn*>> unnamed_;
  std::vector<int> key_;
  std::vector<int> last_key_;
  int last_point_ = -1;
};

Points::Points(System system, Selection selection, const Limits& limits, bool pools)
    : system_(system),
      selection_(std::move(selection)),
      limits_(&limits),
      pools_(pools && selection_.repeats.empty()),
      values_(selection_.by.size()) {
  if (!is_series()) point_of({});
}

int Points::point_of(const std::vector<int>& key) {
  if (const auto known = places_.find(key); known != places_.end()) return known->second;
  limits_->require(&Limits::max_points, static_cast<double>(points_.size() + 1), "the number of points");
  Point& point = points_.emplace_back(system_, *limits_, pools_);
  for (std::size_t k = 0; k < key.size(); ++k) point.labels.push_back(values_[k].texts()[key[k]]);
  return places_.emplace(key, static_cast<int>(points_.size()) - 1).first->second;
}

std::int64_t Points::bytes() const {
  const std::int64_t of_points =
      is_series() ? std::ssize(points_) * (kBytesOfPoint + kBytesOfLabel * std::ssize(values_)) : 0;
  return data_bytes_ + glossary_.bytes() + of_points + kBytesOfLabel * repeats_.size() +
         static_cast<std::int64_t>(splits_.bytes());
}

void Points::add(const v1::Batch& batch, Budget::Lease& memory, const std::string& place) {
  if (selection_.empty() && batch.labels().empty() && columns_.size() == 0) {
    points_[0].intake.add(batch, memory, place);
    data_bytes_ = points_[0].intake.bytes();
    axes_ += detail::axes_in(batch);
    return;
  }
  const auto here = [&place] { return place; };
  at_place(here, [&] { Intake(system_, *limits_).check_shape(batch); });
  checked_size(system_, batch, axes_ + detail::axes_in(batch), *limits_);
  const auto reserve = [&](std::int64_t of_names) {
    limits_->require(&Limits::max_stream_bytes, static_cast<double>(of_names), "the size of the settings in bytes");
    memory.grow_to(bytes() + bytes_of(system_, batch, detail::axes_in(batch)));
  };
  reserve(0);
  const Meanings meanings = at_place(here, [&] { return glossary_.read(batch, system_, reserve); });
  axes_ += detail::axes_in(batch);
  dropped_ += detail::axes_in(batch);
  for (const auto& [number, part] : at_place(here, [&] { return Router(*this, batch).parts(); })) {
    Point& point = points_[number];
    // The shape of a large batch is not checked again for each of its points.
    if (point.intake.axis_count() > 0 && point.intake.kind() != kind_of(batch))
      at_place(here, [&] { point.intake.check_shape(batch); });
    const std::int64_t before = point.intake.bytes();
    point.intake.add(batch, meanings, part, place);
    data_bytes_ += point.intake.bytes() - before;
    dropped_ -= std::ssize(part.axes);
  }
  memory.grow_to(bytes());
}

void Points::check_names() const {
  for (const auto& [option, name] : selection_.names()) {
    if (axes_ == 0 || std::ranges::count(columns_.texts(), name) > 0) continue;
    throw InvalidInput(
        text('`', option, "` names ", in_quotes(name), ", but the data have ",
             columns_.size() == 0 ? "no labels" : "only the labels " + detail::listed_in_words(columns_.texts())));
  }
}

std::vector<Warning> Points::doubts() const {
  const auto spelled = [](std::string_view option, const std::string& value) {
    return text('`', option, '=', value, '`');
  };
  std::vector<Warning> doubts;
  for (int number = 0; number < columns_.size(); ++number) {
    if (splits_.splits(number))
      doubts.push_back({"DOUBTFUL_INPUT", detail::split_in_words(columns_.texts()[number], spelled)});
  }
  return doubts;
}

}  // namespace spintomo::server
