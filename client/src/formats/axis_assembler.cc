#include "formats/axis_assembler.h"

#include <algorithm>

#include "support/text.h"

namespace spintomo::client {
namespace {

// An axis with outcomes left out may yet be continued. In a file that keeps each axis's rows together, such axes
// wait only until they fill this much memory.
constexpr std::size_t kWaitingBytes = 8U << 20U;
constexpr std::size_t kBytesOfAxis = 160;
constexpr std::size_t kBytesOfEntry = 24;

}  // namespace

std::size_t AxisAssembler::DirectionHash::operator()(const Direction& direction) const {
  return std::hash<double>()(direction.theta) * 31 + std::hash<double>()(direction.phi);
}

AxisAssembler::AxisAssembler(Spin spin, v1::ValueKind kind, bool single_shots, const TableReader& table,
                             Batcher& batcher)
    : dimension_(spin.dimension()),
      kind_(kind),
      single_shots_(single_shots),
      table_(table),
      batcher_(batcher),
      place_in_run_(dimension_, -1) {}

void AxisAssembler::take_weight(Axis& axis, std::optional<double> weight, std::int64_t line) const {
  if (weight && axis.weight && *weight != *axis.weight) {
    table_.lines().fail_at(line, detail::text("the weight is ", *weight, " but line ", axis.line, " gives this axis ",
                                              *axis.weight, "; a weight belongs to the whole axis"));
  }
  if (weight) axis.weight = weight;
}

void AxisAssembler::add(Direction direction, int level, double value, std::optional<double> weight) {
  const std::int64_t line = table_.lines().line_number();
  if (!run_.entries.empty() && (direction != run_.direction || (place_in_run_[level] >= 0 && !single_shots_)))
    end_run();
  if (run_.entries.empty()) {
    run_.direction = direction;
    run_.weight.reset();
    run_.line = line;
    run_.total = 0;
  }
  take_weight(run_, weight, line);
  run_.total += value;
  if (place_in_run_[level] >= 0) {
    run_.entries[place_in_run_[level]].value += value;
  } else {
    place_in_run_[level] = static_cast<int>(run_.entries.size());
    run_.entries.push_back({level, value});
  }
  if (first_level_ < 0) first_level_ = level;
  levels_vary_ = levels_vary_ || level != first_level_;
}

bool AxisAssembler::run_continues(const Axis& earlier) const {
  if (single_shots_) return true;
  if (kind_ == v1::VALUE_KIND_PROBABILITIES && earlier.total > 0.9 && run_.total > 0.9) return false;
  return std::ranges::none_of(earlier.entries, [this](Entry entry) { return place_in_run_[entry.level] >= 0; });
}

void AxisAssembler::end_run() {
  ++runs_;
  Axis*& latest = latest_[run_.direction];
  const bool joins = latest != nullptr && run_continues(*latest);
  if (joins) {
    ++joined_runs_;
    take_weight(*latest, run_.weight, run_.line);
    latest->total += run_.total;
    for (const Entry entry : run_.entries) {
      const auto same =
          single_shots_ ? std::ranges::find(latest->entries, entry.level, &Entry::level) : latest->entries.end();
      if (same != latest->entries.end()) {
        same->value += entry.value;
      } else {
        latest->entries.push_back(entry);
        open_bytes_ += kBytesOfEntry;
      }
    }
  } else {
    latest = &open_.emplace_back(run_);
    open_bytes_ += kBytesOfAxis + kBytesOfEntry * run_.entries.size();
  }
  for (const Entry entry : run_.entries) place_in_run_[entry.level] = -1;
  run_.entries.clear();

  // A file sorted by m, or shuffled, must be held whole: any axis may go on at its very end.
  const bool keeps_axes_together = single_shots_ || (levels_vary_ && joined_runs_ == 0);
  const auto whole = [this](const Axis& axis) { return !single_shots_ && axis.entries.size() == dimension_; };
  while (!open_.empty() && (whole(open_.front()) || (keeps_axes_together && open_bytes_ > kWaitingBytes)))
    send_oldest();
}

void AxisAssembler::send_oldest() {
  const Axis& axis = open_.front();
  values_.assign(dimension_, 0);
  for (const Entry entry : axis.entries) values_[entry.level] = entry.value;
  batcher_.add(axis.direction, values_, axis.weight, axis.line);
  if (const auto latest = latest_.find(axis.direction); latest != latest_.end() && latest->second == &axis)
    latest_.erase(latest);
  open_bytes_ -= kBytesOfAxis + kBytesOfEntry * axis.entries.size();
  open_.pop_front();
}

void AxisAssembler::finish() {
  if (!run_.entries.empty()) end_run();
  while (!open_.empty()) send_oldest();
}

}  // namespace spintomo::client
