#pragma once

#include <optional>

#include "resources.h"
#include "spintomo/estimate/sampled_map.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

/// With the default made explicit.
v1::ValueKind kind_of(const v1::Batch& batch);

/// The bytes that a measurement takes in memory. Throws LimitExceeded if it is too large.
std::int64_t checked_size(Spin spin, v1::ValueKind kind, std::int64_t axes, const Limits& limits);

/// Gathers batches into one measurement, within the limits.
class Intake {
 public:
  Intake(Spin spin, Resources& resources) : spin_(spin), limits_(resources.limits), memory_(resources.buffers) {}

  /// Throws InvalidInput that names the batch, the axis and the value. A batch without axes only takes a number.
  /// `label` names the batch in place of that number.
  void add(const v1::Batch& batch, const std::string& label = "");

  Spin spin() const { return spin_; }
  /// Null if the batches hold outcomes.
  const SampledMap* map() const { return map_ ? &*map_ : nullptr; }
  /// Throws InvalidInput if no axis with outcomes was given.
  const Measurements& measurements() const;

 private:
  void check_shape(const v1::Batch& batch) const;
  void add_axis(const v1::Batch& batch, int axis);

  Spin spin_;
  const Limits& limits_;
  Budget::Lease memory_;
  std::int64_t batches_ = 0;
  std::int64_t axes_ = 0;
  v1::ValueKind kind_ = v1::VALUE_KIND_UNSPECIFIED;
  std::optional<Measurements> measurements_;
  std::optional<SampledMap> map_;
};

}  // namespace spintomo::server
