#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

namespace spintomo::detail {

/// How Measurements hold their frequencies; it is no part of the interface. While the axes have hardly more than a shot
/// each, it lists only the outcomes that were seen. Threads may share its const functions.
class FrequencyTable {
 public:
  enum class Layout { kSeenOutcomes, kAllOutcomes };

  FrequencyTable() = default;
  /// From a number for each outcome, one axis after another.
  explicit FrequencyTable(std::vector<double> all);
  FrequencyTable(const FrequencyTable& other);
  FrequencyTable(FrequencyTable&& other) noexcept { swap(other); }
  FrequencyTable& operator=(FrequencyTable other) noexcept {
    swap(other);
    return *this;
  }
  ~FrequencyTable() = default;

  /// Adds an axis, with its values times `scale`. Once the table has all outcomes, it keeps that layout.
  void add(std::span<const double> values, double scale, Layout layout);
  void reserve(std::int64_t numbers);

  /// Whether all() has nothing left to make.
  bool has_all() const { return has_all_; }
  const std::vector<double>& all() const;
  /// One axis's numbers: in the table if it has all, and otherwise in `room`, which has one for each outcome.
  const double* of_axis(std::int64_t axis, std::span<double> room) const;

 private:
  struct Seen {
    std::size_t outcome_count = 0;
    // Of each axis's entries in the two lists.
    std::vector<std::size_t> ends;
    std::vector<std::int32_t> outcomes;
    std::vector<double> frequencies;

    void write(std::size_t axis, double* zeros) const;
  };

  void swap(FrequencyTable& other) noexcept;

  Seen seen_;
  mutable std::vector<double> all_;
  mutable std::atomic<bool> has_all_ = false;
};

}  // namespace spintomo::detail
