#include "reconstruct/stages.h"

#include "model/blocks.h"
#include "reconstruct/results.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// A detector that multiplies the noise by more than this gets a warning.
constexpr double kLargeGain = 20;

void warn_of_lost_ranks(const Fitted& fitted, const ReconstructOptions& options, std::vector<Warning>& warnings) {
  const Spin spin = fitted.model.space().spin();
  const int wanted = wanted_rank(options, spin);
  const int kept = fitted.linear.design->max_rank();
  const double gain = fitted.linear.to_moments.rowwise().norm().maxCoeff();
  if (kept < wanted && fitted.linear.design->by_rank() != nullptr) {
    warnings.push_back(
        {"ILL_CONDITIONED", text("The detector blurs the ranks above ", kept,
                                 " beyond what these shots can undo. What depends on them is not determined, and the "
                                 "linear estimate sets them to zero.")});
  } else if (gain > kLargeGain) {
    warnings.push_back({"ILL_CONDITIONED", text("Undoing the readout matrix multiplies the noise by up to ",
                                                rounded(gain), ". Take more shots, or use `method=mle`.")});
  }
  if (wanted < spin.two_j()) {
    warnings.push_back({"TRUNCATED", text("As asked, the ranks above ", wanted,
                                          " were set to zero. What depends on them is not determined.")});
  }
}

// Maximum likelihood cuts no rank off.
void add_map_warnings_of_mle(const Fitted& fitted, std::vector<Warning>& warnings) {
  std::ranges::copy_if(fitted.map->warnings, std::back_inserter(warnings),
                       [](const Warning& warning) { return warning.code != "TRUNCATED"; });
  if (fitted.linear.max_rank == fitted.model.space().spin().two_j()) return;
  warnings.push_back({"ILL_CONDITIONED", text("These data support the ranks up to ", fitted.linear.max_rank,
                                              ". In the higher ones, rho is only one of the states that fit.")});
}

std::optional<Settings> defined_settings(const Settings& settings, const ReconstructOptions& options, Spin spin) {
  options.check(settings);
  if (settings.turn_whole_spin() && !options.process) return std::nullopt;
  return settings.defined_by(options.settings, options.preparations, spin);
}

Warning unconverged(const Convergence& convergence, double tolerance, const StateSpace& space) {
  return {"NOT_CONVERGED", text("After ", counted(convergence.iterations, "iteration", "iterations"),
                                " the log-likelihood may still be ", rounded(convergence.optimality_gap),
                                " below its maximum, and the tolerance is ", tolerance, ". This is the best ",
                                space.noun(), " so far. Raise `max_iterations` or `tolerance`.")};
}

}  // namespace

Modelled::Modelled(const Measurements& rows, Detector detector, const ReconstructOptions& options,
                   const PooledCounts* pooled)
    : rows_(rows),
      pooled_here_(pooled != nullptr ? std::nullopt : PooledCounts::of(rows)),
      pooled_(pooled_here_ ? &*pooled_here_ : pooled),
      pooled_axes_(pooled_here_ ? std::optional(pooled_here_->axes()) : std::nullopt),
      detector_(std::move(detector)),
      settings_(defined_settings(data().settings(), options, detector_.spin())),
      model_(space_for(options, detector_.spin()), settings_ ? *settings_ : data().settings(), detector_,
             options.pulses) {
  if (rows.repeats().empty()) return;
  repeats_ = axes_by_repeat(rows, rows.repeats(),
                            pooled_here_ ? std::span(pooled_here_->axis_of_row()) : std::span<const Index>());
}

std::span<const PooledRows> Modelled::pooled_rows() const {
  if (pooled_ == nullptr || pooled_->row_count() <= data().size()) return {};
  return pooled_->pooled_rows();
}

const std::vector<std::int64_t>& Modelled::empty_axes() const {
  return pooled_ != nullptr ? pooled_->empty_axes() : rows_.empty_axes();
}

Fitted fit_model(const Model& model, const Measurements& data, const ReconstructOptions& options, RunningSums* sums) {
  const int max_rank = wanted_rank(options, model.space().spin());
  const bool keep_moments = !options.rho_only;
  const std::vector<PulseParameter> calibrated = calibrated_parameters(options);
  if (calibrated.empty()) return {model, fit_linear(model, data, max_rank, keep_moments, sums)};
  const FittedPulses found = fit_pulses(model, data, max_rank, calibrated);
  const Model corrected = model.with(found.pulses);
  return {corrected, fit_linear(corrected, data, max_rank, keep_moments, sums), found.converged};
}

StoppingRule stopping_rule(const ReconstructOptions& options) { return {options.tolerance, options.max_iterations}; }

Estimated estimate_state(const Fitted& fitted, const Measurements& data, const ReconstructOptions& options,
                         const Blocks* earlier) {
  Blocks linear =
      fitted.model.space().state_of(fitted.map != nullptr ? fitted.map->components : fitted.linear.estimate());
  if (options.method == Method::kLinear) return {std::move(linear)};
  if (options.method == Method::kProjected) return {nearest_in(fitted.model.space(), linear)};
  // Where the data leave the state open, the answer would depend on the start.
  const bool warm = earlier != nullptr && earlier->size() == linear.size() &&
                    earlier->front().size() == linear.front().size() && fitted.linear.complete();
  LikeliestState best = maximise_likelihood(*likelihood_of(fitted.model, data, fitted.linear), warm ? *earlier : linear,
                                            stopping_rule(options));
  Estimated estimated{std::move(best.state), best.convergence};
  if (!data.shots().empty()) estimated.log_likelihood = best.log_likelihood;
  return estimated;
}

void describe_map(const InvertedMap& map, Reconstruction& result) {
  result.warnings = map.warnings;
  result.determined_parameters = map.determined_parameters;
  result.max_rank = map.kept_rank;
  result.amplification = map.amplification;
}

Reconstruction described(const Fitted& fitted, const Estimated& estimated, const ReconstructOptions& options) {
  const Design& design = *fitted.linear.design;
  Reconstruction result;
  set_state(design.space(), estimated.state, result);
  result.determined_parameters = fitted.linear.determined_parameters();
  result.parameter_count = design.space().parameter_count();
  result.max_rank = fitted.linear.max_rank;
  if (const auto channel = fitted.model.channel_map()) result.preparation_count = channel->inputs().cols();
  result.fit.convergence = estimated.convergence;
  result.fit.log_likelihood = estimated.log_likelihood;
  result.warnings = design.warnings();
  if (!fitted.pulses_converged) add_unconverged_calibration(result);
  if (fitted.map == nullptr) {
    warn_of_lost_ranks(fitted, options, result.warnings);
  } else if (options.method == Method::kMaximumLikelihood) {
    add_map_warnings_of_mle(fitted, result.warnings);
  } else {
    describe_map(*fitted.map, result);
  }
  if (estimated.convergence && !estimated.convergence->converged)
    result.warnings.push_back(unconverged(*estimated.convergence, options.tolerance, design.space()));
  return result;
}

std::optional<RunningSums> running_sums(const ReconstructOptions& options, Spin spin) {
  if (options.method == Method::kMoments || options.process || options.detection_noise > 0 ||
      !calibrated_parameters(options).empty())
    return std::nullopt;
  return RunningSums::of(space_for(options, spin), detector_for(options, spin, 0), options.pulses,
                         wanted_rank(options, spin), !options.rho_only);
}

Reconstruction finished(const Modelled& modelled, const Fitted& fitted, const ReconstructOptions& options,
                        const Blocks* earlier) {
  const Estimated estimated = estimate_state(fitted, modelled.data(), options, earlier);
  Reconstruction result = described(fitted, estimated, options);
  result.repeat_count = std::ssize(modelled.repeats());
  if (!options.rho_only) analyse(modelled, fitted, estimated.state, options, result);
  return result;
}

Reconstruction by_tomography(const Measurements& rows, Spin spin, const ReconstructOptions& options,
                             HeadStart head_start) {
  Detector detector = detector_for(options, spin, (rows.spin().two_j() - spin.two_j()) / 2);
  if (!rows.outcomes().empty()) detector.name_outcomes();
  const Modelled modelled(rows, std::move(detector), options, head_start.pooled);
  const Fitted fitted = fit_model(modelled.model(), modelled.data(), options, head_start.sums);
  return finished(modelled, fitted, options, head_start.estimate);
}

}  // namespace spintomo::detail
