#include "spintomo/analysis/options.h"

#include "analysis/option_table.h"
#include "model/state_space.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::text;

void refuse_if(bool given, std::string_view option, std::string_view reason) {
  if (given) throw InvalidInput(text(reason, "; drop `", option, '`'));
}

void check_observable(const Operator& observable, std::size_t number, Spin spin) {
  if (observable.rows() != spin.dimension() || observable.cols() != spin.dimension()) {
    throw InvalidInput(text("observable ", number, " is ", observable.rows(), " by ", observable.cols(), ", and spin ",
                            spin.name(), " needs ", spin.dimension(), " by ", spin.dimension()));
  }
  if (!(observable.norm() < 1e100))
    throw InvalidInput(text("observable ", number, " has an element that is not finite, or is above 1e100"));
  if ((observable - observable.adjoint()).norm() > 1e-4 * observable.norm())
    throw InvalidInput(
        text("observable ", number, " is not Hermitian; give its Hermitian and anti-Hermitian parts apart"));
}

}  // namespace

std::string_view name_of(Method method) {
  constexpr std::array kNames = {"linear", "projected", "mle", "moments"};
  return kNames.at(static_cast<std::size_t>(method));
}

void ReconstructOptions::check() const {
  detail::check_ranges(*this, detail::option_table);
  if (rho_only && (target || all_quantities || multipoles || elements || residuals || scan || !observables.empty() ||
                   !quantities.empty()))
    throw InvalidInput("rho alone was asked for, and also a target or other analysis; drop one of them");
  flips.check();
  if (contrast &&
      !(contrast->value > 0 && contrast->value <= 1 && contrast->standard_error >= 0 && contrast->standard_error < 1))
    throw InvalidInput(text("`contrast` is ", contrast->value, " +- ", contrast->standard_error,
                            "; give a number above 0 and up to 1"));
  for (const std::string& name : quantities) check_quantity(name, false);
  if (method != Method::kMoments) {
    if (contrast)
      throw InvalidInput("tomography measures the mean spin itself; drop `contrast`, or use `method=moments`");
    return;
  }
  constexpr const char* kNoState = "the method of moments gives no state";
  refuse_if(target.has_value(), "target", kNoState);
  refuse_if(!observables.empty(), "observable", kNoState);
  refuse_if(rho_only, "rho_only", kNoState);
  refuse_if(multipoles, "multipoles", kNoState);
  refuse_if(elements, "elements", kNoState);
  refuse_if(readout.has_value(), "readout",
            "the method of moments knows a detector only by `flips` and `detection_noise`");
}

void ReconstructOptions::check(Spin spin) const {
  check();
  if (particles && method != Method::kMoments) detail::StateSpace::check_particles(spin.two_j());
  if (max_rank && *max_rank < spin.two_j() && method == Method::kMaximumLikelihood) {
    throw InvalidInput(
        "mle cannot keep only the low ranks, since a physical state needs the high ones; drop `max_rank`, or use the "
        "linear or projected method");
  }
  if (readout && readout->spin() != spin)
    throw InvalidInput(text("the readout matrix has the wrong size for spin ", spin.name()));
  if (target && checked_state(*target).rows() != spin.dimension())
    throw InvalidInput(text("the target has the wrong size for spin ", spin.name()));
  for (std::size_t k = 0; k < observables.size(); ++k) check_observable(observables[k], k + 1, spin);
}

void check_options_for_map(const ReconstructOptions& options) {
  if (options.method == Method::kMaximumLikelihood || options.method == Method::kMoments) {
    throw InvalidInput(
        text(name_of(options.method),
             " needs the outcomes along each axis; for Q or W, the projected method gives a physical state"));
  }
  if (options.readout)
    throw InvalidInput("a readout matrix needs the outcomes along each axis, and cannot be undone in Q or W");
  constexpr const char* kNoOutcomes = "Q and W do not hold the outcomes along each axis";
  refuse_if(options.particles, "particles", kNoOutcomes);
  refuse_if(options.flips != Flips(), "flips", kNoOutcomes);
  refuse_if(options.detection_noise != 0, "detection_noise", kNoOutcomes);
  refuse_if(options.pulses.area_error != 0, "area_error", kNoOutcomes);
  refuse_if(options.pulses.detuning != 0, "detuning", kNoOutcomes);
  refuse_if(options.calibrate_area || options.calibrate_detuning, "calibrate", kNoOutcomes);
  refuse_if(options.error_bars == ErrorBars::kAdapted, "error_bars", kNoOutcomes);
}

}  // namespace spintomo
