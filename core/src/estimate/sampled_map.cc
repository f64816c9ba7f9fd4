#include "spintomo/estimate/sampled_map.h"

#include "spintomo/error.h"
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

void check_options_for_map(const ReconstructOptions& options) {
  if (options.method == Method::kMaximumLikelihood)
    throw InvalidInput(
        "mle needs the outcomes along each axis; for Q or W, the projected method gives a physical state");
  if (options.readout)
    throw InvalidInput("a readout matrix needs the outcomes along each axis, and cannot be undone in Q or W");
}

}  // namespace spintomo
