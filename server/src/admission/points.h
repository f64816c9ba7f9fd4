#pragma once

#include <map>

#include "admission/intake.h"
#include "admission/selection.h"
#include "labels.h"
#include "split_finder.h"

namespace spintomo::server {

/// Sorts the axes of batches into the points of a series, by their labels. Without `by` there is one point.
class Points {
 public:
  struct Point {
    Point(System system, const Limits& limits, bool pools) : intake(system, limits, pools) {}

    std::vector<std::string> labels;
    Intake intake;
  };

  /// `pools` is as for Intake. Repeats keep their rows anyway.
  Points(System system, Selection selection, const Limits& limits, bool pools = false);

  /// As Intake::add. A point whose axes all fail a condition on another label is kept, and is empty.
  void add(const v1::Batch& batch, Budget::Lease& memory, const std::string& place);

  const System& system() const { return system_; }
  const Selection& selection() const { return selection_; }
  bool is_series() const { return !selection_.by.empty(); }
  const std::vector<Point>& all() const { return points_; }
  /// With those that are empty or dropped.
  std::int64_t axis_count() const { return axes_; }
  /// Whether there are axes, and none of them meets the conditions.
  bool all_dropped() const { return axes_ > 0 && axes_ == dropped_; }
  std::int64_t bytes() const;

  /// Throws InvalidInput if the selection names a label that no batch had.
  void check_names() const;
  /// DOUBTFUL_INPUT for each label that splits the data and that the selection does not name.
  std::vector<Warning> doubts() const;

 private:
  class Router;
  int point_of(const std::vector<int>& key);

  System system_;
  Selection selection_;
  const Limits* limits_;
  bool pools_;
  std::vector<Point> points_;
  // The values of each label of `by`; and the point of each tuple of their numbers there.
  std::vector<detail::Dictionary> values_;
  std::map<std::vector<int>, int> places_;
  detail::Dictionary repeats_;
  detail::Dictionary columns_;
  detail::SplitFinder splits_;
  Glossary glossary_;
  std::int64_t axes_ = 0;
  std::int64_t dropped_ = 0;
  std::int64_t data_bytes_ = 0;
};

}  // namespace spintomo::server
