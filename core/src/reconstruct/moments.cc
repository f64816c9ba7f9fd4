#include "reconstruct/results.h"
#include "spintomo/error.h"
#include "statistics/distributions.h"
#include "statistics/moment_fit.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

void test_moments(const MomentFit& fit, Reconstruction& result) {
  const std::optional<FaultTest> of_stretches = fit.repeats() ? std::nullopt : test_stretches(fit.axes());
  if (of_stretches) result.fit.tests.push_back(*of_stretches);
  const std::optional<double> repetition = of_stretches ? of_stretches->p_value : std::nullopt;
  const std::optional<double> variances = fit.variances_p_value();
  const std::optional<double> means = fit.means_p_value();
  result.fit.p_value = bonferroni(std::array{variances, means, repetition});
  const double p_value = result.fit.p_value.value_or(1);
  if (p_value >= kAlarmBelow) return;
  if (repetition.value_or(1) < kAlarmBelow) {
    result.warnings.push_back({"POOR_FIT", text("Repeats of the same direction disagree by more than shot noise; ",
                                                p_in_words(p_value), ". ", kRepeatsAdvice)});
    return;
  }
  result.warnings.push_back(
      {"POOR_FIT",
       text(variances.value_or(1) <= means.value_or(1) ? "The variances do not lie on one ellipsoid; "
                                                       : "The means are not those of one vector; ",
            p_in_words(p_value), ". Look for drift, wrong angles, or noise that grows with the pulse. ",
            fit.repeats() ? kCommonFaultAdvice : "The error bars hold shot noise only, so they are too small.")});
}

void add_axes(const MomentFit& fit, bool shots_known, Reconstruction& result) {
  const auto count = static_cast<Index>(fit.size());
  Scan& scan = result.scan;
  for (Vector* column : {&scan.variances, &scan.variance_errors, &scan.fitted_variances, &scan.residuals.sizes})
    column->resize(count);
  scan.residuals.scores.resize(shots_known ? count : 0);
  for (Index k = 0; k < count; ++k) {
    const MomentFit::Row row = fit.row(k);
    scan.axes.push_back(row.axis);
    scan.variances[k] = row.variance;
    scan.variance_errors[k] = row.variance_error;
    scan.fitted_variances[k] = row.fitted_variance;
    scan.residuals.sizes[k] = std::abs(row.variance - row.fitted_variance);
    if (shots_known) scan.residuals.scores[k] = row.misfit;
  }
}

// Level numbers and atom numbers run from 0 to N. Noise takes no axis's mean so far out, unless it has few shots.
void check_mean(const AxisMoments& axis, double particles, double detection_noise) {
  constexpr double kFewShots = 10;
  const double largest = 0.6 * particles + 1 + 8 * detection_noise / std::sqrt(axis.shots);
  if (std::abs(axis.mean) <= largest || axis.shots < kFewShots) return;
  throw InvalidInput(text("along theta ", rounded(axis.axis.theta, 4), ", phi ", rounded(axis.axis.phi, 4),
                          " the mean of m is ", rounded(axis.mean, 6), ", beyond N/2 = ", rounded(particles / 2, 6),
                          "; m is half the difference of ups and downs"));
}

Reconstruction analysed(std::vector<AxisMoments> axes, std::span<const RepeatMoments> repeats, double particles,
                        bool shots_known, const ReconstructOptions& options) {
  check_particles(particles);
  for (const AxisMoments& axis : axes) check_mean(axis, particles, options.detection_noise);
  MomentFit fit(std::move(axes),
                {particles, options.flips, options.detection_noise, options.pulses, calibrated_parameters(options),
                 options.kurtosis},
                shots_known);
  if (!repeats.empty()) fit.take_repeats(repeats);
  SpinEvidence evidence = fit.evidence();
  if (options.contrast)
    evidence.length = {options.contrast->value * particles / 2, options.contrast->standard_error * particles / 2};

  Reconstruction result;
  result.determined_parameters = fit.determined_parameters();
  result.parameter_count = kSpinNumbers;
  result.max_rank = 2;
  result.repeat_count = std::ssize(repeats);
  if (fit.repeats() && !fit.repeats()->show_scatter()) add_unrepeated(result);
  if (!fit.converged()) add_unconverged_calibration(result);
  Sources sources{options, particles, nullptr, SpinFigures(evidence, fit.numbers(), fit.pulse_shifts())};
  for (std::size_t k = 0; k < fit.model().calibrated.size(); ++k) {
    const PulseParameter parameter = fit.model().calibrated[k];
    const std::optional<Interval> error = fit.pulse_error(k);
    Estimate estimate{fit.model().pulses.*parameter, error.has_value()};
    if (error && fit.has_noise()) estimate = {estimate.value, true, estimate.value, around(estimate.value, *error)};
    sources.of_pulses(parameter) = estimate;
  }
  const SpinFigures& spin = *sources.spin;
  if (!spin.squeezing_db || !spin.squeezing_db->determined) {
    const bool plane = spin.number_squeezing_db && spin.number_squeezing_db->determined;
    result.warnings.push_back(
        {"INCOMPLETE", plane ? "The axes do not fix the length of the mean spin, which Wineland's squeezing needs. "
                               "Measure along it too, or give `contrast`."
                             : "The axes do not fix the variances across the mean spin. Measure along at least three "
                               "directions in the plane across it, and along it."});
  }
  test_moments(fit, result);
  if (options.residuals || options.scan) add_axes(fit, shots_known, result);
  if (options.residuals) result.residuals = result.scan.residuals;
  add_figures(sources, result);
  return result;
}

}  // namespace

Reconstruction from_moments(const Measurements& data, const ReconstructOptions& options) {
  return analysed(moments_by_axis(data), moments_by_repeat(data), data.spin().two_j(), !data.shots().empty(), options);
}

Reconstruction from_moments(const Outcomes& data, const ReconstructOptions& options) {
  return analysed(moments_by_axis(data), moments_by_repeat(data), data.particles(), true, options);
}

Reconstruction from_moments(const Summaries& data, ReconstructOptions options) {
  constexpr double kOfNormalShots = 3;
  const bool is_assumed = !options.kurtosis;
  const double kurtosis = options.kurtosis.value_or(kOfNormalShots);
  options.kurtosis = kurtosis;
  const bool has_shots = data.shot_count() > 0;
  Reconstruction result = analysed(moments_by_axis(data, kurtosis), moments_by_repeat(data, kurtosis), data.particles(),
                                   has_shots, options);
  if (has_shots && is_assumed) {
    result.notes.emplace_back(
        "The errors of the variances assume normal shots, with a kurtosis of 3. Heavier tails make them too small; "
        "then give `kurtosis`, or the shots themselves.");
  }
  return result;
}

}  // namespace spintomo::detail
