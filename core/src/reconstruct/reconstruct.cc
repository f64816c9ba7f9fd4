#include "spintomo/reconstruct.h"

#include "estimate/binning.h"
#include "reconstruct/results.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::in_quotes;
using detail::text;

// The data are shots, by level or by name.
void check_for_outcomes(const std::vector<std::string>& names, const ReconstructOptions& options) {
  if (options.kurtosis) throw InvalidInput("shots show their own kurtosis; drop `kurtosis`");
  if (options.response)
    throw InvalidInput("these are outcomes, and no signal; drop `response`, or give `readout` in its place");
  const bool is_square = !options.readout || options.readout->matrix().rows() == options.readout->matrix().cols();
  if (names.empty() && !is_square) {
    throw InvalidInput(text("the outcomes are values of m, and `readout` has ", options.readout->matrix().rows(),
                            " named rows; give each outcome by one of those names"));
  }
  if (names.empty()) return;
  const std::string subject = "the outcome " + in_quotes(names[0]);
  if (options.method == Method::kMoments || options.detection_noise > 0)
    throw InvalidInput(
        text(subject, " is no value of m; drop `", options.detection_noise > 0 ? "detection_noise" : "method", '`'));
  if (!options.readout || options.readout->outcomes().empty())
    throw InvalidInput(subject + " is no value of m; give `readout`, with a named row for each outcome");
  if (names.size() == 1) throw InvalidInput(subject + " is the only one; give the counts of the others too");
}

// With the outcomes that the detector has; nothing if the data have those already.
std::optional<Measurements> for_detector(const Measurements& data, const ReconstructOptions& options) {
  if (data.outcomes().empty()) return detail::widened(data, options.detection_noise);
  return data.with_outcomes(options.readout.value().outcomes());
}

}  // namespace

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
  check_for_outcomes(data.outcomes(), options);
  options.check(data.settings());
  const bool moments = options.method == Method::kMoments;
  const std::optional<Measurements> wide = moments ? std::nullopt : for_detector(data, options);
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
  check_for_outcomes({}, options);
  options.check(data.examples());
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

Reconstruction reconstruct(const Summaries& data, const ReconstructOptions& options) {
  if (options.method != Method::kMoments)
    throw InvalidInput("means and variances fix no state; use `method=moments`, or give the outcomes themselves");
  options.check();
  options.check(data.settings());
  if (data.size() == 0) throw InvalidInput("there are no measurements; give at least one axis");
  return detail::from_moments(data, options);
}

}  // namespace spintomo
