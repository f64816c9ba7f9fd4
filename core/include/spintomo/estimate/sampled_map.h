#pragma once

#include <optional>
#include <vector>

#include "spintomo/reconstruct.h"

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

/// Table VII's inversion of Q or W, by the linear or the projected method. Off an exact quadrature it is least squares.
/// Of Q it keeps the ranks that stand above the noise. The quantities have no error bars.
Reconstruction reconstruct(const SampledMap& map, const ReconstructOptions& options = {});

/// Throws InvalidInput if the options need the outcomes of a tomogram.
void check_options_for_map(const ReconstructOptions& options);

}  // namespace spintomo
