#include "reconstruct/diagnosis.h"

#include "spintomo/spin/rotations.h"
#include "statistics/distributions.h"
#include "statistics/fault_tests.h"
#include "statistics/goodness_of_fit.h"
#include "statistics/positivity.h"
#include "statistics/repeats.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

Findings test_total_spin(const Sample& sample) {
  if (sample.space().of_particles() || sample.space().spin().two_j() < 2) return {};
  // Only a fit by rank sees m² by itself.
  if (sample.design().by_rank() == nullptr) return {};
  if (sample.design().max_rank() >= 2) return test_one_spin(sample);
  const LinearFit fit = fit_linear(sample.model, sample.data, 2);
  if (fit.design->max_rank() < 2) return {};
  Sample wider{sample.model, sample.data, fit, fit.design->leverage()};
  std::optional<Repeats> repeats;
  if (sample.repeats != nullptr) wider.repeats = &repeats.emplace(wider, sample.repeats->axes());
  return test_one_spin(wider);
}

Scan scan_of_projections(const Sample& sample, const Vector& coefficients) {
  const Eigen::ArrayXd m = projections(sample.data.spin());
  const Index margin = (m.size() - sample.space().spin().dimension()) / 2;
  const Vector signs =
      Vector::NullaryExpr(m.size(), [margin](Index level) { return (level + margin) % 2 == 0 ? 1 : -1; });
  const auto measured = frequency_matrix(sample.data);
  const Matrix fitted = sample.model.probabilities(coefficients);
  const auto central = [&m](const Vector& chances, int power) {
    return (chances.array() * (m - chances.dot(m.matrix())).pow(power)).sum();
  };
  Scan scan{sample.data.directions()};
  for (Vector* column : {&scan.variances, &scan.variance_errors, &scan.fitted_variances, &scan.parities,
                         &scan.parity_errors, &scan.fitted_parities})
    column->resize(measured.cols());
  for (Index k = 0; k < measured.cols(); ++k) {
    const double per_shot = sample.shows_variance(k) ? 1 / (sample.shots(k) - 1) : 0;
    const double variance = central(measured.col(k), 2);
    const double parity = measured.col(k).dot(signs);
    scan.variances[k] = variance * (1 + per_shot);
    scan.variance_errors[k] = std::sqrt(std::abs(central(measured.col(k), 4) - variance * variance) * per_shot);
    scan.fitted_variances[k] = central(fitted.col(k), 2);
    scan.parities[k] = parity;
    scan.parity_errors[k] = std::sqrt(std::abs(1 - parity * parity) * per_shot);
    scan.fitted_parities[k] = fitted.col(k).dot(signs);
  }
  return scan;
}

Scan scan_of_first_outcome(const Sample& sample, const Vector& coefficients) {
  Scan scan{sample.data.directions()};
  scan.signals = frequency_matrix(sample.data).row(0);
  scan.fitted_signals = sample.model.probabilities(coefficients).row(0);
  scan.signal_errors.setZero(scan.signals.size());
  for (Index k = 0; k < scan.signals.size(); ++k) {
    const double share = scan.signals[k];
    if (sample.shows_variance(k))
      scan.signal_errors[k] = std::sqrt(std::abs(share * (1 - share)) / (sample.shots(k) - 1));
    if (!sample.has_errors()) continue;
    const Vector errors = sample.errors(k);
    scan.signal_errors[k] = std::hypot((1 - share) * errors[0], share * errors.tail(errors.size() - 1).norm());
  }
  return scan;
}

}  // namespace

double noise_level(const Sample& sample, const NoiseSurvey& survey) {
  if (sample.has_shots()) return sample.fit.noise;
  const double gain = sample.design().inverse_trace() - sample.design().variances(0)[0];
  return survey.rank_variances.sum() / (gain + 1e-300);
}

void add_tests(const Sample& sample, const NoiseSurvey& survey, std::span<const std::int64_t> empty_axes,
               const Vector& eigenvalues, const ReconstructOptions& options, Reconstruction& result) {
  std::vector<PulseParameter> uncalibrated;
  if (!options.calibrate_area && sample.model.has_pulse_errors()) uncalibrated.push_back(&PulseErrors::area_error);
  if (!options.calibrate_detuning && sample.model.has_pulse_errors()) uncalibrated.push_back(&PulseErrors::detuning);
  const FaultFinder finder(sample, noise_level(sample, survey), std::move(uncalibrated));
  Findings total_spin = test_total_spin(sample);
  Findings pulses = finder.of_pulses();
  Findings drift = finder.of_drift();
  finder.tell_apart(total_spin, pulses);
  if ((total_spin.warning || pulses.warning) && drift.warning)
    drift.warning->message += " The fault that was named before can mimic this, so mend that first.";
  for (const Findings* found : {&total_spin, &pulses, &drift}) {
    std::ranges::copy(found->tests, std::back_inserter(result.fit.tests));
    if (found->warning) result.warnings.push_back(*found->warning);
  }

  if (const std::optional<FaultTest> of_rows = test_rows(sample, survey)) result.fit.tests.push_back(*of_rows);

  const auto number_of = [&](Index axis) {
    std::int64_t number = 1 + (sample.pooled_rows.empty() ? axis : sample.pooled_rows[axis].first_row);
    for (const std::int64_t skipped : empty_axes) number += skipped <= number ? 1 : 0;
    return number;
  };
  std::optional<FitVerdict> verdict;
  if (sample.has_shots()) {
    verdict = test_fit(sample, survey, eigenvalues, drift.p_value, number_of);
  } else if (sample.has_errors()) {
    verdict = sample.design().by_rank() != nullptr ? test_stated_errors(sample)
                                                   : test_errors_and_positivity(sample, survey, eigenvalues);
  }
  if (!verdict) return;
  result.fit.p_value = verdict->p_value;
  if (verdict->warning) result.warnings.push_back(*verdict->warning);
}

void excuse_negative_eigenvalue(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues,
                                Reconstruction& result) {
  const auto warning = std::ranges::find(result.warnings, "NOT_POSITIVE", &Warning::code);
  if (warning == result.warnings.end() || result.fit.p_value.value_or(1) < kAlarmBelow ||
      !is_within_noise_of_a_state(sample, survey, eigenvalues))
    return;
  warning->harmless = true;
  warning->message = text("Noise explains the negative eigenvalue ", rounded(eigenvalues.minCoeff(), 2),
                          ". For a physical ", sample.space().noun(), ", use `method=mle`.");
}

Residuals residuals_of(const Sample& sample, const NoiseSurvey& survey) {
  return {Vector::NullaryExpr(sample.data.size(), [&](Index k) { return survey.axes[k].residual; }),
          sample.has_shots() ? misfit_scores(sample, survey) : Vector()};
}

Scan scan_of(const Sample& sample, const Vector& coefficients) {
  const Settings& settings = sample.data.settings();
  const bool reads_projections = sample.data.outcomes().empty() && settings.turn_whole_spin();
  Scan scan =
      reads_projections ? scan_of_projections(sample, coefficients) : scan_of_first_outcome(sample, coefficients);
  for (Index k = 0; settings.have_names() && k < settings.size(); ++k) scan.names.emplace_back(settings[k].name());
  for (Index k = 0; k < settings.prepared_count(); ++k) scan.preparations.push_back(settings[k].preparation());
  return scan;
}

}  // namespace spintomo::detail
