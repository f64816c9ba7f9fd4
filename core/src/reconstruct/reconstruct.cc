#include "spintomo/reconstruct.h"

#include "estimate/binning.h"
#include "estimate/map_inversion.h"
#include "reconstruct/results.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"

namespace spintomo {

const Quantity* Reconstruction::quantity(std::string_view name) const {
  const auto found = std::ranges::find(quantities, name, &Quantity::name);
  return found == quantities.end() ? nullptr : &*found;
}

Reconstruction detail::reconstruct(const Measurements& data, const ReconstructOptions& options, HeadStart head_start) {
  options.check(data.spin());
  const std::vector<std::int64_t>& empty_axes =
      head_start.pooled != nullptr ? head_start.pooled->empty_axes() : data.empty_axes();
  if (data.size() == 0) {
    throw InvalidInput(empty_axes.empty()
                           ? "there are no measurements; give at least one axis"
                           : "every axis is empty or has weight 0; there is nothing to reconstruct from");
  }
  const bool moments = options.method == Method::kMoments;
  const std::optional<Measurements> wide = moments ? std::nullopt : widened(data, options.detection_noise);
  Reconstruction result =
      moments ? from_moments(data, options) : by_tomography(wide ? *wide : data, data.spin(), options, head_start);
  add_empty_axes(empty_axes, result);
  return result;
}

Reconstruction reconstruct(const Measurements& data, const ReconstructOptions& options) {
  return detail::reconstruct(data, options, {});
}

Reconstruction reconstruct(const Outcomes& data, const ReconstructOptions& options) {
  options.check();
  if (data.size() == 0) throw InvalidInput("there are no measurements; give at least one shot");
  if (options.method == Method::kMoments) return detail::from_moments(data, options);
  if (data.particles_vary() || data.particles() != std::round(data.particles()))
    throw InvalidInput("tomography needs the same number of particles in every shot; use `method=moments`");
  if (data.particles() > Spin::kMaxTwoJ)
    throw LimitExceeded("so many particles are beyond tomography; use `method=moments`");
  const Spin spin = Spin::from_two_j(std::llround(data.particles()));
  options.check(spin);
  // Whole m that never pass ±j were cut off there, or were never near.
  if (options.detection_noise > 0 && detail::lie_on_levels(data, spin))
    return reconstruct(detail::binned(data, spin, 0), options);
  return detail::by_tomography(detail::binned(data, spin, options.detection_noise), spin, options);
}

Reconstruction reconstruct(const SampledMap& map, const ReconstructOptions& options) {
  options.check(map.spin());
  check_options_for_map(options);
  if (map.size() == 0) throw InvalidInput("the map has no points with any weight");
  const auto space = detail::StateSpace::one_spin(map.spin());
  detail::InvertedMap inverted(map, detail::wanted_rank(options, map.spin()));
  detail::Blocks state = space.state_of(inverted.components);
  if (options.method == Method::kProjected) {
    state = {nearest_state(state[0])};
    inverted.components = space.coefficients_of(state);
  }
  Reconstruction result;
  detail::set_state(space, state, result);
  result.warnings = std::move(inverted.warnings);
  result.determined_parameters = inverted.determined_parameters;
  result.parameter_count = space.parameter_count();
  result.max_rank = inverted.kept_rank;
  result.amplification = inverted.amplification;
  if (options.rho_only) return result;
  detail::Subject subject{space, state, inverted.components, detail::add_eigenvalues(state, result),
                          result.determined_parameters == result.parameter_count};
  subject.determined_ranks = inverted.determined_ranks;
  detail::add_figures({options, static_cast<double>(map.spin().two_j()), &subject}, result);
  if (options.residuals) result.residuals.sizes = inverted.residuals.cwiseAbs();
  if (options.scan) result.scan = {map.directions(), {inverted.residuals.cwiseAbs(), {}}};
  return result;
}

}  // namespace spintomo
