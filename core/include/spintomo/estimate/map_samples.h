#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "spintomo/estimate/signals.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

enum class MapKind { kHusimi, kWigner };

/// "Q" or "W".
std::string_view name_of(MapKind kind);

/// Values of Q or W at points on the sphere, in any normalisation. These are Signals with neither errors nor shots.
class SampledMap {
 public:
  SampledMap(Spin spin, MapKind kind)
      : signals_(spin, kind == MapKind::kHusimi ? SignalKind::kHusimi : SignalKind::kWigner) {}

  /// Give a weight for every point or for none. A point of weight 0 is skipped. If it throws InvalidInput, nothing
  /// has changed.
  void add(Direction point, double value, std::optional<double> weight = std::nullopt);

  Spin spin() const { return signals_.spin(); }
  MapKind kind() const { return signals_.kind() == SignalKind::kHusimi ? MapKind::kHusimi : MapKind::kWigner; }
  std::int64_t size() const { return signals_.size(); }
  const std::vector<Direction>& directions() const { return signals_.settings().directions(); }
  const std::vector<double>& values() const { return signals_.values(); }
  const std::vector<double>& weights() const { return signals_.weights(); }
  const Signals& signals() const { return signals_; }

 private:
  Signals signals_;
};

}  // namespace spintomo
