#include "spintomo/estimate/map_samples.h"

#include <cmath>

#include "spintomo/error.h"
#include "spintomo/estimate/measurements.h"
#include "support/text.h"

namespace spintomo {

std::string_view name_of(MapKind kind) { return kind == MapKind::kHusimi ? "Q" : "W"; }

void SampledMap::add(Direction point, double value, std::optional<double> weight) {
  check_direction(point);
  if (!(std::abs(value) <= 1e100))
    throw InvalidInput(detail::text(name_of(kind_), " is ", value, "; give a finite number, below 1e100"));
  if (weight) check_weight(*weight);
  if (size() > 0 && weight.has_value() != weights_given_) {
    throw InvalidInput("some points have a weight and others have none; give a weight for every point or for none");
  }
  if (weight == 0.0) return;
  weights_given_ = weight.has_value();
  directions_.push_back(point);
  values_.push_back(value);
  weights_.push_back(weight.value_or(1));
}

}  // namespace spintomo
