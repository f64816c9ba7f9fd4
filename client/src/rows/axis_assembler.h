#pragma once

#include "rows/batcher.h"
#include "rows/open_axes.h"

namespace spintomo::client {

/// Gathers rows of one outcome each into whole axes, whatever the order of the rows.
///
/// Consecutive rows of one direction and group form a run, which a repeated m ends. A run joins the direction's earlier
/// axis if they share no m, and otherwise is a new measurement. Single shots of one direction always join.
class AxisAssembler {
 public:
  AxisAssembler(std::size_t outcomes, v1::ValueKind kind, bool single_shots, const TableReader& table,
                Batcher& batcher);

  using Entry = AxisEntry;
  /// That of the shots which are dropped. Probabilities are then those among the others.
  int lost_level() const { return static_cast<int>(dimension_); }
  void add(Direction direction, const Entry& entry, const AxisNumbers& numbers);
  void finish();

 private:
  using Axis = OpenAxis;

  void take_numbers(Axis& axis, const AxisNumbers& numbers, std::int64_t line) const;
  bool run_continues(const Axis& earlier) const;
  void end_run();
  void drop_lost(Axis& axis) const;
  void send_oldest();

  std::size_t dimension_;
  v1::ValueKind kind_;
  bool single_shots_;
  const TableReader& table_;
  Batcher& batcher_;

  Axis run_;
  std::vector<int> place_in_run_;  // For each level: its index in run_.entries, or −1.
  OpenAxes open_;
  std::size_t open_bytes_ = 0;
  std::vector<double> values_;
  std::vector<double> errors_;
  std::int64_t runs_ = 0;
  std::int64_t joined_runs_ = 0;
  int first_level_ = -1;
  bool levels_vary_ = false;
};

}  // namespace spintomo::client
