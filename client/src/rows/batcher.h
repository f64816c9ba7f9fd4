#pragma once

#include <span>

#include "layout/evidence.h"
#include "rows/row_selection.h"
#include "rows/setting_writer.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/signals.h"
#include "spintomo/estimate/summaries.h"

namespace spintomo::client {

/// The core's name for a kind of tomogram values.
ValueKind core_kind(v1::ValueKind kind);

/// What belongs to a whole axis.
struct AxisNumbers {
  std::optional<double> weight = std::nullopt;
  std::optional<double> shots = std::nullopt;
  /// As in RowSelection.
  int group = 0;
};

/// Checks whole axes, so that a fault is reported with its line, and packs them into batches.
class Batcher {
 public:
  /// `two_j` may be 0 for real outcomes. `outcomes` are the names of an axis's values, if those are not the levels.
  Batcher(v1::ValueKind kind, bool takes_errors, std::int64_t two_j, std::vector<std::string> outcomes,
          const TableReader& table, RowSelection& selection, BatchSink& sink)
      : kind_(kind),
        takes_errors_(takes_errors),
        outcomes_(std::move(outcomes)),
        settings_(table, two_j, selection.options()),
        weighted_(table.header().find(Role::kWeight)),
        table_(table),
        selection_(selection),
        sink_(sink) {}

  /// `line` is where the axis starts, and `listed` of its values were in the file. Values that are all NaN become 0.
  void add(Direction axis, std::span<double> values, std::span<double> errors, AxisNumbers numbers, std::int64_t line,
           std::size_t listed);
  /// These three are of the table's row.
  void add_signal(Direction point, const Reading& reading);
  void add_summary(Direction axis, const Summaries::Row& row);
  void add_outcome(Direction axis, double m, double shots, std::optional<double> particles = std::nullopt);
  void flush();

  bool takes_errors() const { return takes_errors_; }
  const AxisTally& tally() const { return tally_; }
  std::vector<std::string> doubts() const { return settings_.doubts(); }

 private:
  void add_direction(Direction axis, const AxisNumbers& numbers, std::int64_t line);
  void count(std::span<const double> values, double total, std::size_t listed);
  void flush_if_full();

  v1::ValueKind kind_;
  bool takes_errors_;
  std::vector<std::string> outcomes_;
  SettingWriter settings_;
  bool weighted_;
  const TableReader& table_;
  RowSelection& selection_;
  BatchSink& sink_;
  v1::Batch batch_;
  std::vector<int> groups_;
  bool one_shot_each_ = true;
  AxisTally tally_;
};

}  // namespace spintomo::client
