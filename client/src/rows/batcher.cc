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
  settings_.add(axis, line, batch_);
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
    if (!outcomes_.empty()) return checked_total(outcomes_, core_kind(kind_), values);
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

void Batcher::add_signal(Direction point, const Reading& reading) {
  table_.at_line(table_.line(), [&] { reading.check(); });
  add_direction(point, {.weight = reading.weight, .group = selection_.group()}, table_.line());
  batch_.add_values(reading.value);
  if (reading.error) batch_.add_errors(*reading.error);
  if (reading.shots) batch_.add_shots(*reading.shots);
  if (!reading.outcome.empty()) batch_.add_response_rows(std::string(reading.outcome));
  flush_if_full();
}

void Batcher::add_summary(Direction axis, const Summaries::Row& row) {
  table_.at_line(table_.line(), [&] { row.check(); });
  settings_.add(axis, table_.line(), batch_);
  groups_.push_back(selection_.group());
  batch_.add_values(row.mean);
  batch_.add_values(row.variance);
  if (row.shots) batch_.add_shots(*row.shots);
  flush_if_full();
}

void Batcher::add_outcome(Direction axis, double m, double shots, std::optional<double> particles) {
  if (shots != 1) table_.at_line(table_.line(), [shots] { check_outcome(ValueKind::kCounts, shots); });
  if (shots == 0) return;
  if (shots != 1 || !batch_.shots().empty()) {
    batch_.mutable_shots()->Resize(detail::axes_in(batch_), 1);
    batch_.add_shots(shots);
  }
  settings_.add(axis, table_.line(), batch_);
  batch_.add_values(m);
  groups_.push_back(selection_.group());
  if (particles) batch_.add_particles(*particles);
  flush_if_full();
}

void Batcher::flush_if_full() {
  constexpr int kValuesInBatch = 1 << 15;
  // Pulses may be long, and a message has a limit.
  constexpr int kPulsesInBatch = 1 << 9;
  if (batch_.values_size() >= kValuesInBatch || batch_.pulses_size() >= kPulsesInBatch) flush();
}

void Batcher::flush() {
  if (std::optional<v1::Batch> points = selection_.new_points()) sink_.add(std::move(*points));
  if (detail::axes_in(batch_) == 0) return;
  selection_.describe(groups_, batch_);
  groups_.clear();
  batch_.set_kind(kind_);
  batch_.mutable_outcomes()->Add(outcomes_.begin(), outcomes_.end());
  if (std::exchange(one_shot_each_, true) && kind_ == v1::VALUE_KIND_COUNTS) {
    const int dimension = batch_.values_size() / detail::axes_in(batch_);
    for (int k = 0; k < batch_.values_size(); ++k) {
      if (batch_.values(k) != 0) batch_.add_levels(k % dimension);
    }
    batch_.clear_values();
  }
  sink_.add(std::exchange(batch_, {}));
}

}  // namespace spintomo::client
