#pragma once

#include <cmath>
#include <deque>

#include "rows/batcher.h"

namespace spintomo::client {

/// What the rows of a file say of one outcome.
struct AxisEntry {
  int level = 0;
  /// NaN if it is missing, which all of an axis may be.
  double value = 0;
  double error = 0;

  void add(const AxisEntry& other) {
    value += other.value;
    if (other.error != 0) error = std::sqrt(error * error + other.error * other.error);
  }
};

struct OpenAxis {
  Direction direction;
  AxisNumbers numbers;
  std::int64_t line = 0;
  double total = 0;
  std::vector<AxisEntry> entries;
};

/// A queue of the axes that later rows may still continue, which finds the newest one of a direction within a group.
///
/// Single shots add and remove an axis in every row, and a map's nodes would miss the cache for both. Here each axis
/// has a rising number, and names the one before it with the same hash. So removing the oldest needs no search.
class OpenAxes {
 public:
  bool empty() const { return links_.empty(); }
  OpenAxis& oldest() { return links_.front().axis; }
  /// Null if there is none.
  OpenAxis* newest_like(const OpenAxis& axis);

  void add(const OpenAxis& axis);
  void remove_oldest();

 private:
  struct Link {
    OpenAxis axis;
    std::int64_t before = 0;
  };

  std::int64_t& newest_with_hash_of(const OpenAxis& axis);

  std::deque<Link> links_;
  // Any number below this one is of no axis.
  std::int64_t number_of_oldest_ = 1;
  // Its size is a power of two.
  std::vector<std::int64_t> newest_by_hash_ = {0};
};

}  // namespace spintomo::client
