#include "spintomo/estimate/frequency_table.h"

#include <algorithm>
#include <mutex>

#include "kernels/kernels.h"

namespace spintomo::detail {
namespace {

// A table is filled in once at most, so one lock serves all.
std::mutex& filling_of_tables() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace

void FrequencyTable::Seen::write(std::size_t axis, double* zeros) const {
  for (std::size_t at = axis > 0 ? ends[axis - 1] : 0; at < ends[axis]; ++at) zeros[outcomes[at]] = frequencies[at];
}

FrequencyTable::FrequencyTable(std::vector<double> all) : all_(std::move(all)), has_all_(true) {}

FrequencyTable::FrequencyTable(const FrequencyTable& other) : has_all_(other.has_all()) {
  if (has_all_) {
    all_ = other.all_;
  } else {
    seen_ = other.seen_;
  }
}

void FrequencyTable::swap(FrequencyTable& other) noexcept {
  std::swap(seen_, other.seen_);
  all_.swap(other.all_);
  has_all_ = other.has_all_.exchange(has_all_);
}

void FrequencyTable::add(std::span<const double> values, double scale, Layout layout) {
  if (!has_all_ && layout == Layout::kSeenOutcomes) {
    seen_.outcome_count = values.size();
    for (std::size_t outcome = 0; outcome < values.size(); ++outcome) {
      if (values[outcome] == 0) continue;
      seen_.outcomes.push_back(static_cast<std::int32_t>(outcome));
      seen_.frequencies.push_back(scale * values[outcome]);
    }
    seen_.ends.push_back(seen_.outcomes.size());
    return;
  }
  all();
  if (!seen_.ends.empty()) seen_ = {};
  // Scaling them in their place would wait for the memory that they go to.
  thread_local std::vector<double> scaled;
  scaled.resize(values.size());
  kernels::scale(std::ssize(values), scale, values.data(), scaled.data());
  all_.insert(all_.end(), scaled.begin(), scaled.end());
}

void FrequencyTable::reserve(std::int64_t numbers) {
  if (has_all_ || seen_.ends.empty()) all_.reserve(numbers);
}

const std::vector<double>& FrequencyTable::all() const {
  if (has_all_) return all_;
  const std::lock_guard lock(filling_of_tables());
  if (has_all_) return all_;
  all_.resize(seen_.ends.size() * seen_.outcome_count);
  for (std::size_t axis = 0; axis < seen_.ends.size(); ++axis) seen_.write(axis, &all_[axis * seen_.outcome_count]);
  has_all_ = true;
  return all_;
}

const double* FrequencyTable::of_axis(std::int64_t axis, std::span<double> room) const {
  if (has_all_) return &all_[axis * room.size()];
  std::ranges::fill(room, 0);
  seen_.write(axis, room.data());
  return room.data();
}

}  // namespace spintomo::detail
