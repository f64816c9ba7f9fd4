#include "estimate/maximum_likelihood.h"
#include "model/blocks.h"
#include "reconstruct/diagnosis.h"
#include "reconstruct/results.h"
#include "statistics/distributions.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// A detector that multiplies the noise by more than this gets a warning.
constexpr double kLargeGain = 20;

class Tomography {
 public:
  Tomography(const Measurements& rows, Spin spin, const ReconstructOptions& options, HeadStart head_start)
      : rows_(rows),
        options_(options),
        head_start_(head_start),
        pooled_(head_start.pooled != nullptr ? std::nullopt : PooledCounts::of(rows)),
        pooled_axes_(pooled_ ? std::optional(pooled_->axes()) : std::nullopt),
        data_(pooled_axes_ ? *pooled_axes_ : rows),
        space_(space_for(options, spin)),
        detector_(detector_for(options, spin, (rows.spin().two_j() - spin.two_j()) / 2)),
        model_(space_, data_.directions(), detector_, options.pulses),
        wanted_rank_(std::min(options.max_rank.value_or(spin.two_j()), spin.two_j())),
        calibrated_(calibrated_parameters(options)) {}

  Reconstruction run() {
    if (!calibrated_.empty()) {
      const FittedPulses fitted = fit_pulses(model_, data_, wanted_rank_, calibrated_);
      model_ = model_.with(fitted.pulses);
      pulses_converged_ = fitted.converged;
    }
    fit_ = fit_linear(model_, data_, wanted_rank_, !options_.rho_only, head_start_.sums);
    describe_fit();
    state_ = space_.state_of(fit_.coefficients);
    if (options_.method == Method::kProjected) state_ = Projection(state_).state();
    if (options_.method == Method::kMaximumLikelihood) maximise();
    set_state(space_, state_, result_);
    if (!options_.rho_only) analyse();
    return std::move(result_);
  }

 private:
  void warn(std::string code, std::string message) {
    result_.warnings.push_back({std::move(code), std::move(message)});
  }

  void describe_fit() {
    const Design& design = *fit_.design;
    result_.determined_parameters = design.determined_parameters();
    result_.parameter_count = space_.parameter_count();
    result_.max_rank = design.max_rank();
    result_.warnings = design.warnings();
    if (!pulses_converged_) add_unconverged_calibration(result_);
    const double gain = fit_.to_moments.rowwise().norm().maxCoeff();
    if (design.max_rank() < wanted_rank_) {
      warn("ILL_CONDITIONED", text("The detector blurs the ranks above ", design.max_rank(),
                                   " beyond what these shots can undo. What depends on them is not determined, and the "
                                   "linear estimate sets them to zero."));
    } else if (gain > kLargeGain) {
      warn("ILL_CONDITIONED", text("Undoing the readout matrix multiplies the noise by up to ", rounded(gain),
                                   ". Take more shots, or use `method=mle`."));
    }
    if (wanted_rank_ < space_.spin().two_j())
      warn("TRUNCATED", text("As asked, the ranks above ", wanted_rank_,
                             " were set to zero. What depends on them is not determined."));
  }

  void maximise() {
    // Where the data leave the state open, the answer would depend on the start.
    const bool warm =
        head_start_.estimate != nullptr && head_start_.estimate->size() == state_.size() && fit_.design->complete();
    LikeliestState best =
        maximise_likelihood(Likelihood(model_, data_), warm ? *head_start_.estimate : state_, stopping_rule(options_));
    state_ = std::move(best.state);
    result_.fit.convergence = best.convergence;
    if (!data_.shots().empty()) result_.fit.log_likelihood = best.log_likelihood;
    if (best.convergence.converged) return;
    warn("NOT_CONVERGED", text("After ", counted(best.convergence.iterations, "iteration", "iterations"),
                               " the log-likelihood may still be ", rounded(best.convergence.optimality_gap),
                               " below its maximum, and the tolerance is ", options_.tolerance,
                               ". This is the best state so far. Raise `max_iterations` or `tolerance`."));
  }

  void analyse() {
    Sample sample{model_, data_, fit_, fit_.design->leverage()};
    const PooledCounts* pooled = pooled_ ? &*pooled_ : head_start_.pooled;
    if (pooled != nullptr && pooled->row_count() > data_.size()) sample.repeats = pooled->repeats();
    if (options_.all_quantities && sample.leverage->rough())
      sample.leverage = std::make_shared<const Leverage>(*fit_.design, INFINITY);
    const NoiseSurvey survey(sample);
    std::optional<Calibration> calibration;
    if (!calibrated_.empty() && pulses_converged_) calibration.emplace(sample, calibrated_);
    Scorer scorer(sample, calibration ? &*calibration : nullptr);
    if (options_.error_bars == ErrorBars::kAdapted) scorer.adapt(options_.target);
    if (space_.of_particles()) drop_doubtful_rho(scorer);

    const bool linear = options_.method == Method::kLinear;
    // Pulse errors that could not be calibrated leave the state open, however complete the axes.
    const bool complete = fit_.design->complete() && (!calibration || !calibration->moves_state(sample));
    const Subject subject{space_,
                          state_,
                          linear ? fit_.coefficients : space_.coefficients_of(state_),
                          add_eigenvalues(state_, result_),
                          complete,
                          &scorer,
                          &survey};
    add_tests(sample, survey, pooled != nullptr ? pooled->empty_axes() : rows_.empty_axes(),
              linear ? subject.eigenvalues : Vector(), options_, result_);
    if (linear) excuse_negative_eigenvalue(sample, survey, subject.eigenvalues, result_);
    if (sample.has_shots() && !result_.fit.log_likelihood && is_physical(subject.eigenvalues)) {
      const Likelihood likelihood(model_, data_);
      const double height = likelihood.log_likelihood(likelihood.probabilities(subject.coefficients));
      if (std::isfinite(height)) result_.fit.log_likelihood = height;
    }
    Sources sources{options_, static_cast<double>(space_.spin().two_j()), &subject};
    for (Index k = 0; k < std::ssize(calibrated_); ++k)
      (calibrated_[k] == &PulseErrors::area_error ? sources.area_error : sources.detuning) =
          pulse_estimate(sample, calibration, k);
    add_figures(sources, result_);
    warn_of_moved_values();
    suggest_adapting(scorer);
    if (options_.residuals) result_.residuals = pooled_ ? residuals_of_rows() : residuals_of(sample, survey);
    if (!options_.scan) return;
    result_.scan = scan_of(sample, linear || !fit_.design->complete() ? fit_.coefficients : subject.coefficients);
    result_.scan.residuals = residuals_of(sample, survey);
  }

  Estimate pulse_estimate(const Sample& sample, const std::optional<Calibration>& calibration, Index k) const {
    Estimate estimate{model_.pulses().*calibrated_[k], calibration && calibration->determined(k)};
    if (!estimate.determined) return estimate;
    estimate.unbiased = estimate.value;
    const Score* score = &calibration->scores[k];
    if (const auto error = noise_of(sample, {&score, 1}).each[0].interval())
      estimate.interval = around(estimate.value, *error);
    return estimate;
  }

  // The block of the largest spin over its trace means nothing while that trace may be zero.
  void drop_doubtful_rho(const Scorer& scorer) {
    constexpr double kClearErrors = 3;
    const LinearEstimate weight = scorer.unadapted(symmetric_probe(space_));
    if (weight.value <= kClearErrors * std::sqrt(scorer.noise({&weight, 1}).each[0].variance()) + 1e-6)
      result_.rho = Operator();
  }

  // Projecting a state whose missing parts were set to zero changes the parts that the data do fix.
  void warn_of_moved_values() {
    if (options_.method != Method::kProjected || fit_.design->complete()) return;
    const Vector moved =
        fit_.design->determined_part(space_.coefficients_of(state_).head(fit_.coefficients.size()) - fit_.coefficients);
    double noise = 1e-8;
    for (const RankSummary& rank : fit_.design->ranks()) noise += fit_.noise * rank.inverse_trace;
    if (moved.squaredNorm() < 4 * noise) return;
    warn("PROJECTION_BIAS",
         "The linear estimate lacks parts of the state, and the physical state nearest to it does not fit the data. So "
         "rho and every "
         "\"value\" are biased, even where they are determined. Use \"unbiased\" and its interval, or mle with all "
         "ranks.");
  }

  // Adapted scores gain most near a pure state. This is a rule of thumb that costs nothing.
  void suggest_adapting(const Scorer& scorer) {
    constexpr double kHighFidelity = 0.9;
    const Quantity* fidelity = result_.quantity("fidelity");
    const Design& design = *fit_.design;
    const bool spare_axes = design.size() * design.max_rank() > 2 * design.determined_parameters();
    if (!scorer.adapted() && !data_.shots().empty() && spare_axes && fidelity != nullptr && fidelity->interval &&
        fidelity->interval->low > kHighFidelity)
      result_.notes.emplace_back(
          "The state is near its target, so `error_bars=adapted` should give a clearly narrower interval from these "
          "data.");
  }

  Residuals residuals_of_rows() const {
    const Model model(space_, rows_.directions(), detector_, model_.pulses());
    const LinearFit fit = fit_linear(model, rows_, wanted_rank_);
    const Sample sample{model, rows_, fit, fit.design->leverage()};
    return residuals_of(sample, NoiseSurvey(sample));
  }

  const Measurements& rows_;
  const ReconstructOptions& options_;
  HeadStart head_start_;
  std::optional<PooledCounts> pooled_;
  std::optional<Measurements> pooled_axes_;
  const Measurements& data_;
  StateSpace space_;
  Detector detector_;
  Model model_;
  int wanted_rank_;
  std::vector<PulseParameter> calibrated_;
  bool pulses_converged_ = true;
  LinearFit fit_;
  Blocks state_;
  Reconstruction result_;
};

}  // namespace

StoppingRule stopping_rule(const ReconstructOptions& options) { return {options.tolerance, options.max_iterations}; }

std::optional<RunningSums> running_sums(const ReconstructOptions& options, Spin spin) {
  if (options.method == Method::kMoments || options.detection_noise > 0 || !calibrated_parameters(options).empty())
    return std::nullopt;
  return RunningSums::of(space_for(options, spin), detector_for(options, spin, 0), options.pulses,
                         std::min(options.max_rank.value_or(spin.two_j()), spin.two_j()), !options.rho_only);
}

Reconstruction by_tomography(const Measurements& rows, Spin spin, const ReconstructOptions& options,
                             HeadStart head_start) {
  return Tomography(rows, spin, options, head_start).run();
}

}  // namespace spintomo::detail
