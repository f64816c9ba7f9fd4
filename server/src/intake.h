#pragma once

#include <optional>

#include "spintomo/estimate/sampled_map.h"
#include "spintomo/server/limits.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

/// Gathers batches into one measurement, within the limits.
class Intake {
 public:
  Intake(Spin spin, const Limits& limits) : spin_(spin), limits_(limits) {}

  /// Throws InvalidInput that names the batch, the axis and the value. A batch without axes only takes a number.
  void add(const v1::Batch& batch);

  Spin spin() const { return spin_; }
  /// Null if the batches hold outcomes.
  const SampledMap* map() const { return map_ ? &*map_ : nullptr; }
  /// Throws InvalidInput if no axis with outcomes was given.
  const Measurements& measurements() const;

 private:
  void check_shape(const v1::Batch& batch) const;
  void add_axis(const v1::Batch& batch, int axis);

  Spin spin_;
  Limits limits_;
  std::int64_t batches_ = 0;
  std::int64_t axes_ = 0;
  v1::ValueKind kind_ = v1::VALUE_KIND_UNSPECIFIED;
  std::optional<Measurements> measurements_;
  std::optional<SampledMap> map_;
};

}  // namespace spintomo::server
