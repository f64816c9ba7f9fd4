#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

enum class MapKind { kHusimi, kWigner };

/// "Q" or "W".
std::string_view name_of(MapKind kind);

/// Values of Q or W at points on the sphere, in any normalisation.
class SampledMap {
 public:
  SampledMap(Spin spin, MapKind kind) : spin_(spin), kind_(kind) {}

  /// Give a weight for every point or for none. A point of weight 0 is skipped. If it throws InvalidInput, nothing
  /// has changed.
  void add(Direction point, double value, std::optional<double> weight = std::nullopt);

  Spin spin() const { return spin_; }
  MapKind kind() const { return kind_; }
  std::int64_t size() const { return std::ssize(directions_); }
  const std::vector<Direction>& directions() const { return directions_; }
  const std::vector<double>& values() const { return values_; }
  const std::vector<double>& weights() const { return weights_; }

 private:
  Spin spin_;
  MapKind kind_;
  std::vector<Direction> directions_;
  std::vector<double> values_;
  std::vector<double> weights_;
  bool weights_given_ = false;
};

}  // namespace spintomo
