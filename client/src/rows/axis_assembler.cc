#include "rows/axis_assembler.h"

#include <algorithm>

#include "support/text.h"

namespace spintomo::client {
namespace {

// An axis with outcomes left out may yet be continued. In a file that keeps each axis's rows together, such axes
// wait only until they fill this much memory.
constexpr std::size_t kWaitingBytes = 8U << 20U;
constexpr std::size_t kBytesOfAxis = 160;
constexpr std::size_t kBytesOfEntry = 32;

}  // namespace

AxisAssembler::AxisAssembler(std::size_t outcomes, v1::ValueKind kind, bool single_shots, const TableReader& table,
                             Batcher& batcher)
    : dimension_(outcomes),
      kind_(kind),
      single_shots_(single_shots),
      table_(table),
      batcher_(batcher),
      place_in_run_(dimension_ + 1, -1) {}

void AxisAssembler::take_numbers(Axis& axis, const AxisNumbers& numbers, std::int64_t line) const {
  const auto take = [&](const std::optional<double>& given, std::optional<double>& kept, const char* name) {
    if (given && kept && *given != *kept) {
      table_.fail_at(line, detail::text("the ", name, " is ", *given, " but line ", axis.line, " gives this axis ",
                                        *kept, "; a ", name, " belongs to the whole axis"));
    }
    if (given) kept = given;
  };
  take(numbers.weight, axis.numbers.weight, "weight");
  take(numbers.shots, axis.numbers.shots, "number of shots");
}

void AxisAssembler::add(Direction direction, const Entry& entry, const AxisNumbers& numbers) {
  const int level = entry.level;
  const std::int64_t line = table_.line();
  const bool is_other = direction != run_.direction || numbers.group != run_.numbers.group;
  if (!run_.entries.empty() && (is_other || (place_in_run_[level] >= 0 && !single_shots_))) end_run();
  if (run_.entries.empty()) {
    run_.direction = direction;
    run_.numbers = {.group = numbers.group};
    run_.line = line;
    run_.total = 0;
  }
  // Most files have neither, and the call alone slows their rows.
  if (numbers.weight || numbers.shots) take_numbers(run_, numbers, line);
  run_.total += entry.value;
  if (place_in_run_[level] >= 0) {
    run_.entries[place_in_run_[level]].add(entry);
  } else {
    place_in_run_[level] = static_cast<int>(run_.entries.size());
    run_.entries.push_back(entry);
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
  Axis* latest = open_.newest_like(run_);
  const bool joins = latest != nullptr && run_continues(*latest);
  if (joins) {
    ++joined_runs_;
    take_numbers(*latest, run_.numbers, run_.line);
    latest->total += run_.total;
    for (const Entry entry : run_.entries) {
      const auto same =
          single_shots_ ? std::ranges::find(latest->entries, entry.level, &Entry::level) : latest->entries.end();
      if (same != latest->entries.end()) {
        same->add(entry);
      } else {
        latest->entries.push_back(entry);
        open_bytes_ += kBytesOfEntry;
      }
    }
  } else {
    open_.add(run_);
    open_bytes_ += kBytesOfAxis + kBytesOfEntry * run_.entries.size();
  }
  for (const Entry entry : run_.entries) place_in_run_[entry.level] = -1;
  run_.entries.clear();

  // A file sorted by m, or shuffled, must be held whole: any axis may go on at its very end.
  const bool keeps_axes_together = single_shots_ || (levels_vary_ && joined_runs_ == 0);
  const auto whole = [this](const Axis& axis) { return !single_shots_ && axis.entries.size() == dimension_; };
  while (!open_.empty() && (whole(open_.oldest()) || (keeps_axes_together && open_bytes_ > kWaitingBytes)))
    send_oldest();
}

void AxisAssembler::drop_lost(Axis& axis) const {
  // Probabilities that miss 1 by more are left as they are, to be refused.
  constexpr double kRounding = 0.02;
  const auto lost = std::ranges::find(axis.entries, lost_level(), &Entry::level);
  if (lost == axis.entries.end()) return;
  const double kept = axis.total - lost->value;
  axis.entries.erase(lost);
  if (kind_ != v1::VALUE_KIND_PROBABILITIES || !(std::abs(axis.total - 1) < kRounding && kept > 0)) return;
  for (Entry& entry : axis.entries) entry = {entry.level, entry.value / kept, entry.error / kept};
  if (axis.numbers.shots) axis.numbers.shots = std::round(*axis.numbers.shots * kept / axis.total);
}

void AxisAssembler::send_oldest() {
  Axis& axis = open_.oldest();
  open_bytes_ -= kBytesOfAxis + kBytesOfEntry * axis.entries.size();
  if (single_shots_) drop_lost(axis);
  values_.assign(dimension_, 0);
  errors_.assign(batcher_.takes_errors() ? dimension_ : 0, 0);
  for (const Entry& entry : axis.entries) {
    values_[entry.level] = entry.value;
    if (!errors_.empty()) errors_[entry.level] = entry.error;
  }
  batcher_.add(axis.direction, values_, errors_, axis.numbers, axis.line, axis.entries.size());
  open_.remove_oldest();
}

void AxisAssembler::finish() {
  if (!run_.entries.empty()) end_run();
  while (!open_.empty()) send_oldest();
}

}  // namespace spintomo::client
