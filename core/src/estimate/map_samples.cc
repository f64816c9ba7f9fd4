#include "spintomo/estimate/map_samples.h"

namespace spintomo {

std::string_view name_of(MapKind kind) { return kind == MapKind::kHusimi ? "Q" : "W"; }

void SampledMap::add(Direction point, double value, std::optional<double> weight) {
  signals_.add(Setting(point), {.value = value, .weight = weight});
}

}  // namespace spintomo
