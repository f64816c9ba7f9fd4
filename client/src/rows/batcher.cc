#include "rows/batcher.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace spintomo::client {

ValueKind core_kind(v1::ValueKind kind) {
  if (kind == v1::VALUE_KIND_COUNTS) return ValueKind::kCounts;
  return kind == v1::VALUE_KIND_PROBABILITIES ? ValueKind::kProbabilities : ValueKind::kPopulations;
}

void Batcher::add_direction(Direction axis, const AxisNumbers& numbers, std::int64_t line) {
  if (!numbers.weight && weighted_)
    table_.fail_at(line, "the weight is empty; give one for every axis, or remove the column");
  batch_.add_theta(axis.theta);
  batch_.add_phi(axis.phi);
  if (numbers.weight) batch_.add_weights(*numbers.weight);
  groups_.push_back(numbers.group);
}

void Batcher::count(std::span<const double> values, double total, std::size_t listed) {
  if (!(total > 0)) return;
  if (tally_.axes == 1) tally_.common_total = tally_.last_total;
  if (tally_.axes++ > 1 && tally_.last_total != tally_.common_total) tally_.common_total = NAN;
  tally_.last_total = total;
  tally_.last_is_short = listed < values.size();
  tally_.short_axes += tally_.last_is_short ? 1 : 0;
  tally_.at_ends += values.front() + values.back();
  tally_.share_at_ends += (values.front() + values.back()) / total;
}

void Batcher::add(Direction axis, std::span<double> values, std::span<double> errors, AxisNumbers numbers,
                  std::int64_t line, std::size_t listed) {
  const auto missing = [](double value) { return std::isnan(value); };
  if (std::ranges::all_of(values, missing)) {
    std::ranges::fill(values, 0);
    std::ranges::fill(errors, 0);
  }
  const double total = table_.at_line(line, [&] {
    if (std::ranges::any_of(values, missing) || std::ranges::any_of(errors, missing))
      throw InvalidInput(
          "a value of this axis is missing or 'nan'; only a whole axis may be, with all of its outcomes");
    Precision{numbers.shots, errors}.check(core_kind(kind_), values.size());
    return checked_total(Spin::from_dimension(std::ssize(values)), core_kind(kind_), values);
  });
  count(values, total, listed);
  one_shot_each_ = one_shot_each_ && kind_ == v1::VALUE_KIND_COUNTS && total == 1;
  add_direction(axis, numbers, line);
  if (numbers.shots) batch_.add_shots(*numbers.shots);
  batch_.mutable_values()->Add(values.begin(), values.end());
  batch_.mutable_errors()->Add(errors.begin(), errors.end());
  flush_if_full();
}

void Batcher::add_point(Direction point, double value, std::optional<double> weight) {
  add_direction(point, {.weight = weight, .group = selection_.group()}, table_.line());
  batch_.add_values(value);
  flush_if_full();
}

void Batcher::add_outcome(Direction axis, double m, double shots, std::optional<double> particles) {
  if (shots != 1) table_.at_line(table_.line(), [shots] { check_outcome(ValueKind::kCounts, shots); });
  if (shots == 0) return;
  if (shots != 1 || !batch_.shots().empty()) {
    batch_.mutable_shots()->Resize(batch_.theta_size(), 1);
    batch_.add_shots(shots);
  }
  batch_.add_theta(axis.theta);
  batch_.add_phi(axis.phi);
  batch_.add_values(m);
  groups_.push_back(selection_.group());
  if (particles) batch_.add_particles(*particles);
  flush_if_full();
}

void Batcher::flush_if_full() {
  constexpr int kValuesInBatch = 1 << 15;
  if (batch_.values_size() >= kValuesInBatch) flush();
}

void Batcher::flush() {
  if (std::optional<v1::Batch> points = selection_.new_points()) sink_.add(std::move(*points));
  if (batch_.theta().empty()) return;
  selection_.write_labels(groups_, batch_);
  groups_.clear();
  batch_.set_kind(kind_);
  if (std::exchange(one_shot_each_, true) && kind_ == v1::VALUE_KIND_COUNTS) {
    const int dimension = batch_.values_size() / batch_.theta_size();
    for (int k = 0; k < batch_.values_size(); ++k) {
      if (batch_.values(k) != 0) batch_.add_levels(k % dimension);
    }
    batch_.clear_values();
  }
  sink_.add(std::exchange(batch_, {}));
}

}  // namespace spintomo::client
