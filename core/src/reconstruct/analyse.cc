#include <numbers>

#include "analysis/channel_figures.h"
#include "estimate/multinomial_likelihood.h"
#include "model/blocks.h"
#include "reconstruct/diagnosis.h"
#include "reconstruct/results.h"
#include "reconstruct/stages.h"
#include "statistics/repeats.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

Sample sample_of(const Modelled& modelled, const Fitted& fitted, const ReconstructOptions& options) {
  const Design& design = *fitted.linear.design;
  Sample sample{fitted.model, modelled.data(), fitted.linear, design.leverage(), modelled.pooled_rows()};
  if (options.all_quantities && sample.leverage->rough())
    sample.leverage = std::make_shared<const Leverage>(design.make_leverage(INFINITY));
  return sample;
}

// The block of the largest spin over its trace means nothing while that trace may be zero.
bool has_weight_in_the_largest_spin(const Scorer& scorer) {
  constexpr double kClearErrors = 3;
  const LinearEstimate weight = scorer.unadapted(symmetric_probe(scorer.sample().space()));
  return weight.value > kClearErrors * std::sqrt(scorer.noise_of(weight).variance()) + kLeastBlockWeight;
}

// Nothing if the state rules out an outcome that was seen.
std::optional<double> log_likelihood_of(const Sample& sample, const Vector& coefficients) {
  const MultinomialLikelihood likelihood(sample.model, sample.data);
  const double height = likelihood.log_likelihood(likelihood.means(coefficients));
  return std::isfinite(height) ? std::optional(height) : std::nullopt;
}

Estimate pulse_estimate(const Sample& sample, const Calibration& calibration, Index parameter) {
  Estimate estimate{sample.model.pulses().*calibration.parameters[parameter], calibration.determined(parameter)};
  if (!estimate.determined) return estimate;
  estimate.unbiased = estimate.value;
  const Score* score = &calibration.scores[parameter];
  if (const std::optional<Interval> error = noise_of(sample, {&score, 1}).each[0].interval())
    estimate.interval = around(estimate.value, *error);
  return estimate;
}

Sources sources_of(const Subject& subject, const std::optional<Calibration>& calibration,
                   const ReconstructOptions& options) {
  const Sample& sample = subject.scorer->sample();
  Sources sources{options, static_cast<double>(subject.space.spin().two_j()), &subject};
  const std::vector<PulseParameter> calibrated = calibrated_parameters(options);
  for (Index k = 0; k < std::ssize(calibrated); ++k) {
    std::optional<Estimate>& estimate = sources.of_pulses(calibrated[k]);
    estimate.emplace().value = sample.model.pulses().*calibrated[k];
    if (calibration) estimate = pulse_estimate(sample, *calibration, k);
  }
  return sources;
}

// Projecting a state whose missing parts were set to zero changes the parts that the data do fix.
void warn_of_projection_bias(const Sample& sample, const Vector& projected, Reconstruction& result) {
  constexpr double kClearErrors = 2;
  constexpr double kRounding = 1e-8;
  const Vector linear = sample.fit.estimate();
  const Vector moved = sample.design().determined_part(projected.head(linear.size()) - linear);
  if (moved.norm() < kClearErrors * std::sqrt(sample.square_error() + kRounding)) return;
  const char* noun = sample.space().noun();
  result.warnings.push_back(
      {"PROJECTION_BIAS",
       text(
           "The linear estimate lacks parts of the ", noun, ", and the physical ", noun,
           " nearest to it does not fit the data. So ", sample.space().of_channel() ? "choi" : "rho",
           " and every \"value\" are biased, even where they are determined. Use \"unbiased\" and its interval, or mle "
           "with all ranks.")});
}

// The projection weighs all elements alike. Coherent states leave the high ranks so noisy that it then spoils the low.
void warn_of_moved_figures(Reconstruction& result) {
  constexpr double kClearErrors = 10;
  constexpr double kRounding = 1e-6;
  const auto moved = std::ranges::find_if(result.quantities, [](const Quantity& each) {
    return each.unbiased && each.interval &&
           std::abs(each.value - *each.unbiased) > kClearErrors * each.interval->standard_error + kRounding;
  });
  const bool was_said = std::ranges::count(result.warnings, "PROJECTION_BIAS", &Warning::code) > 0;
  if (moved == result.quantities.end() || was_said) return;
  result.warnings.push_back({"PROJECTION_BIAS", text("The projection moved ", moved->name, " from ",
                                                     rounded(*moved->unbiased), " to ", rounded(moved->value),
                                                     ", far beyond its error. So choi and every \"value\" are biased. ",
                                                     "Use \"unbiased\" and its interval, or mle.")});
}

// Adapted scores gain most near a pure state, and need spare axes. This is a rule of thumb that costs nothing.
void suggest_adapting(const Scorer& scorer, Reconstruction& result) {
  constexpr double kHighFidelity = 0.9;
  const Design& design = scorer.sample().design();
  const bool has_spare_axes = design.size() * design.moments_each() > 2 * design.determined_parameters();
  if (scorer.adapted() || !scorer.sample().has_shots() || !has_spare_axes) return;
  const Quantity* fidelity = result.quantity("fidelity");
  if (fidelity == nullptr || !fidelity->interval || fidelity->interval->from_positivity) return;
  if (fidelity->interval->low <= kHighFidelity) return;
  result.notes.emplace_back(
      "The state is near its target, so `error_bars=adapted` should give a clearly narrower interval from these data.");
}

Residuals residuals_of_rows(const Measurements& rows, const Fitted& fitted, const ReconstructOptions& options) {
  // Those of a map are in the unit of its values, and a chance moves the moment of two outcomes by √2.
  if (fitted.map != nullptr) return {std::numbers::sqrt2 * fitted.map->residuals.cwiseAbs(), {}};
  const Model& of_pooled = fitted.model;
  const Settings settings =
      rows.settings().defined_by(options.settings, options.preparations, of_pooled.space().spin());
  const Model model(of_pooled.space(), settings, of_pooled.detector(), of_pooled.pulses());
  const LinearFit fit = fit_linear(model, rows, wanted_rank(options, model.space().spin()));
  const Sample sample{model, rows, fit, fit.design->leverage()};
  return residuals_of(sample, NoiseSurvey(sample));
}

}  // namespace

void analyse(const Modelled& modelled, const Fitted& fitted, const Blocks& state, const ReconstructOptions& options,
             Reconstruction& result) {
  Sample sample = sample_of(modelled, fitted, options);
  std::optional<Repeats> repeats;
  if (!modelled.repeats().empty()) sample.repeats = &repeats.emplace(sample, modelled.repeats());
  if (repeats && !repeats->show_scatter()) add_unrepeated(result);
  const StateSpace& space = sample.space();
  const NoiseSurvey survey(sample);
  const std::vector<PulseParameter> calibrated = calibrated_parameters(options);
  std::optional<Calibration> calibration;
  if (!calibrated.empty() && fitted.pulses_converged) calibration.emplace(sample, calibrated);
  Scorer scorer(sample, calibration);
  if (options.error_bars == ErrorBars::kAdapted)
    scorer.adapt(options.process ? target_channel(options, space.spin()) : options.target);
  if (space.of_particles() && !has_weight_in_the_largest_spin(scorer)) result.rho = Operator();

  const bool lacks_ranks = result.max_rank < sample.fit.max_rank;
  // Whether the state is the fit itself.
  const bool is_linear = options.method == Method::kLinear && fitted.map == nullptr;
  const bool has_complete_axes = sample.fit.complete() && !lacks_ranks;
  Subject subject{space, state, is_linear ? sample.fit.estimate() : space.coefficients_of(state),
                  add_eigenvalues(state, result)};
  // Pulse errors that could not be calibrated leave the state open, however complete the axes.
  subject.complete = has_complete_axes && !(calibration && calibration->moves_state(sample));
  subject.scorer = &scorer;
  subject.survey = &survey;
  const Witnesses witnesses(scorer);
  subject.witnesses = &witnesses;

  add_tests(sample, survey, modelled.empty_axes(), is_linear ? subject.eigenvalues : Vector(), options, result);
  if (options.method == Method::kLinear && !lacks_ranks)
    excuse_negative_eigenvalue(sample, survey, subject.eigenvalues, result);
  if (sample.has_shots() && !result.fit.log_likelihood && is_physical(subject.eigenvalues))
    result.fit.log_likelihood = log_likelihood_of(sample, subject.coefficients);
  if (options.process) add_channel(options, space.spin(), result);
  add_figures(sources_of(subject, calibration, options), result);
  if (options.method == Method::kProjected && !sample.fit.complete())
    warn_of_projection_bias(sample, subject.coefficients, result);
  if (options.method == Method::kProjected && options.process) warn_of_moved_figures(result);
  suggest_adapting(scorer, result);

  if (options.residuals) {
    const bool were_pooled = &modelled.rows() != &modelled.data();
    result.residuals = were_pooled ? residuals_of_rows(modelled.rows(), fitted, options) : residuals_of(sample, survey);
  }
  if (options.scan) {
    result.scan = scan_of(sample, has_complete_axes ? subject.coefficients : sample.fit.coefficients);
    result.scan.residuals = residuals_of(sample, survey);
  }
}

}  // namespace spintomo::detail
