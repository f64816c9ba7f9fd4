#include "spintomo/analysis/options.h"

#include <set>

#include "analysis/option_table.h"
#include "model/state_space.h"
#include "spintomo/error.h"
#include "spintomo/model/channel.h"
#include "spintomo/spin/states.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::refuse_if;
using detail::text;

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

void check_matrices(const std::vector<Setting>& settings, Spin spin) {
  std::set<std::string_view> names;
  for (const Setting& setting : settings) {
    const std::string subject = "the setting " + detail::in_quotes(setting.name());
    if (setting.kind() != Setting::Kind::kMatrix || setting.matrix().rows() != spin.dimension())
      throw InvalidInput(text(subject, " has ", setting.matrix().rows(), " levels, and spin ", spin.name(), " has ",
                              spin.dimension()));
    if (!names.insert(setting.name()).second) throw InvalidInput(subject + " is defined twice");
  }
}

void check_for_channel(const ReconstructOptions& options) {
  constexpr const char* kOfStates = "this is for a state, and `process` gives a channel";
  refuse_if(options.method == Method::kMoments, "method", "moments give no channel");
  if (options.particles) {
    throw InvalidInput(
        "a channel is of one spin, and particles may leave its levels; if these stay in their largest total spin, give "
        "the spin in place of `particles`");
  }
  refuse_if(options.max_rank.has_value(), "max_rank", kOfStates);
  refuse_if(!options.observables.empty(), "observable", kOfStates);
  refuse_if(options.multipoles, "multipoles", kOfStates);
  refuse_if(options.elements, "elements", kOfStates);
  refuse_if(options.witnesses, "witnesses", kOfStates);
}

void check_for_channel(const ReconstructOptions& options, Spin spin) {
  check_channel_size(spin);
  if (options.method == Method::kMaximumLikelihood && spin.two_j() > kMostLikeliestChannelTwoJ) {
    throw LimitExceeded(text("mle of a channel has a limit of spin ",
                             Spin::from_two_j(kMostLikeliestChannelTwoJ).name(), ", and this is spin ", spin.name(),
                             "; `method=projected` gives a physical channel too"));
  }
  if (options.target) checked_gate(spin, *options.target);
  std::set<std::string_view> names;
  for (const Preparation& preparation : options.preparations) {
    preparation.defined_by({}, spin);
    if (!names.insert(preparation.name()).second) throw InvalidInput(preparation.in_words() + " is defined twice");
  }
  for (const std::string& name : options.quantities) {
    if (name.starts_with("survival_") && detail::to_number(name.substr(name.find('_') + 1)) > spin.two_j())
      throw InvalidInput(text("spin ", spin.name(), " has the ranks up to ", spin.two_j(), ", so there is no ", name));
  }
}

void check_preparations(const ReconstructOptions& options, const Settings& measured) {
  if (!options.process && measured.prepared_count() > 0)
    throw InvalidInput("the data say what was prepared, so they are of a channel; give `process`");
  if (options.process && measured.prepared_count() < measured.size())
    throw InvalidInput("a channel needs the preparation of every axis: prep_theta and prep_phi, or prepared");
  if (!options.preparations.empty() && measured.size() > 0 && measured[0].preparation().name().empty())
    throw InvalidInput("the data name no preparation; drop `preparations`, or give the column prepared");
}

}  // namespace

std::string_view name_of(Method method) {
  constexpr std::array kNames = {"linear", "projected", "mle", "moments"};
  return kNames.at(static_cast<std::size_t>(method));
}

bool ReconstructOptions::bounds_fidelities(Spin spin, std::int64_t axes) const {
  if (bounds_all(spin) || (all_quantities && spin.two_j() <= kLargestFullyAnalysedTwoJ)) return true;
  return spin.two_j() <= kLargestBoundedTwoJ && axes <= kMostBoundedAxes;
}

bool ReconstructOptions::bounds_all(Spin spin) const { return !quantities.empty() || bounds_parts(spin); }

bool ReconstructOptions::bounds_parts(Spin spin) const { return all_quantities && spin.two_j() <= kLargestBoundedTwoJ; }

void ReconstructOptions::check() const {
  detail::check_ranges(*this, detail::option_table);
  if (rho_only && (target || all_quantities || multipoles || elements || residuals || scan || !observables.empty() ||
                   !quantities.empty() || witnesses))
    throw InvalidInput("rho alone was asked for, and also a target or other analysis; drop one of them");
  flips.check();
  if (process) check_for_channel(*this);
  refuse_if(!process && !preparations.empty(), "preparations", "without `process` nothing is prepared");
  if (contrast &&
      !(contrast->value > 0 && contrast->value <= 1 && contrast->standard_error >= 0 && contrast->standard_error < 1))
    throw InvalidInput(text("`contrast` is ", contrast->value, " +- ", contrast->standard_error,
                            "; give a number above 0 and up to 1"));
  for (const std::string& name : quantities) check_quantity(name, false);
  if (method != Method::kMoments) {
    refuse_if(kurtosis.has_value(), "kurtosis", "only a table of means and variances needs one");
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
  refuse_if(witnesses, "witnesses", kNoState);
  refuse_if(response.has_value(), "response", "the method of moments needs m itself");
  refuse_if(readout.has_value(), "readout",
            "the method of moments knows a detector only by `flips` and `detection_noise`");
}

void ReconstructOptions::check(Spin spin) const {
  check();
  if (process) check_for_channel(*this, spin);
  if (particles && method != Method::kMoments) detail::StateSpace::check_particles(spin.two_j());
  if (max_rank && *max_rank < spin.two_j() && method == Method::kMaximumLikelihood) {
    throw InvalidInput(
        "mle cannot keep only the low ranks, since a physical state needs the high ones; drop `max_rank`, or use the "
        "linear or projected method");
  }
  if (readout && readout->spin() != spin)
    throw InvalidInput(text("the readout matrix has the wrong size for spin ", spin.name()));
  if (response && response->spin() != spin)
    throw InvalidInput(text("the `response` has the wrong length for spin ", spin.name()));
  check_matrices(settings, spin);
  if (target && !process && checked_state(*target).rows() != spin.dimension())
    throw InvalidInput(text("the target has the wrong size for spin ", spin.name()));
  for (std::size_t k = 0; k < observables.size(); ++k) check_observable(observables[k], k + 1, spin);
}

void ReconstructOptions::check(const Settings& measured) const {
  check_preparations(*this, measured);
  const auto first_that = [&measured](const auto& fits) {
    std::int64_t k = 0;
    while (!fits(measured[k])) ++k;
    return "the setting " + detail::in_quotes(measured[k].name());
  };
  if (!settings.empty() && measured.size() > 0 && measured.turn_whole_spin())
    throw InvalidInput(
        "the data give axes, and name no matrix; drop `settings`, or give the column setting in their place");
  if (!measured.turn_whole_spin()) {
    const std::string reason = first_that([](const Setting& setting) { return !setting.turns_whole_spin(); }) +
                               " is no turn of the whole spin";
    refuse_if(method == Method::kMoments, "method", reason + ", so it measures no component of J");
    refuse_if(particles, "particles", reason + ", so it does not say what happens to the smaller total spins");
  }
  if (measured.are_single_pulses()) return;
  const std::string reason = first_that([](const Setting& setting) { return setting.kind() != Setting::Kind::kAxis; }) +
                             " is not one pulse on the whole spin, and only those have an area and a detuning here";
  refuse_if(calibrate_area || calibrate_detuning, "calibrate", reason);
  refuse_if(pulses.area_error != 0, "area_error", reason);
  refuse_if(pulses.detuning != 0, "detuning", reason);
}

void ReconstructOptions::check(SignalKind kind) const {
  if (method == Method::kMoments)
    throw InvalidInput("moments needs the outcomes along each axis, or their mean and variance; drop `method`");
  refuse_if(detection_noise != 0, "detection_noise", "the noise of a signal is in its errors or its residuals");
  refuse_if(kind != SignalKind::kGiven && response, "response", "Q, W and the parity have a response of their own");
  if (readout && (readout->matrix().rows() != readout->matrix().cols() || readout->calibration_shots().size() > 0)) {
    throw InvalidInput(
        "before a signal, `readout` must be a square matrix of probabilities; give the outcomes themselves, or put the "
        "matrix into `response`");
  }
  if (kind != SignalKind::kWigner) return;
  constexpr const char* kOfOneSpin = "W is worked out from the state of one spin, and no detector reads it";
  refuse_if(particles, "particles", kOfOneSpin);
  refuse_if(flips != Flips(), "flips", kOfOneSpin);
  refuse_if(readout.has_value(), "readout", kOfOneSpin);
}

void check_options_for_map(const ReconstructOptions& options) { options.check(SignalKind::kHusimi); }

}  // namespace spintomo
