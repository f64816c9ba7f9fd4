#pragma once

#include <span>

#include "formats/table_reader.h"
#include "spintomo/estimate/measurements.h"

namespace spintomo::client {

/// The core's name for a kind of tomogram values.
ValueKind core_kind(v1::ValueKind kind);

/// Checks whole axes, so that a fault is reported with its line, and packs them into batches.
class Batcher {
 public:
  Batcher(Spin spin, v1::ValueKind kind, const TableReader& table, BatchSink& sink)
      : spin_(spin), kind_(kind), table_(table), sink_(sink) {}

  /// `line` is where the axis starts.
  void add(Direction axis, std::span<const double> values, std::optional<double> weight, std::int64_t line);
  void flush();

 private:
  Spin spin_;
  v1::ValueKind kind_;
  const TableReader& table_;
  BatchSink& sink_;
  v1::Batch batch_;
  bool one_shot_each_ = true;
};

}  // namespace spintomo::client
