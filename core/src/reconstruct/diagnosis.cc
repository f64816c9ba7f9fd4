#include "reconstruct/diagnosis.h"

#include "spintomo/spin/rotations.h"
#include "statistics/distributions.h"
#include "statistics/fault_tests.h"
#include "statistics/goodness_of_fit.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The variance of a mean moment over all axes: from the shots, or else from the residuals.
double noise_level(const Sample& sample, const NoiseSurvey& survey) {
  if (sample.has_shots()) return sample.fit.noise;
  double gain = 1e-300;
  for (const RankSummary& rank : std::span(sample.design().ranks()).subspan(1)) gain += rank.inverse_trace;
  return survey.rank_variances.sum() / gain;
}

Findings test_total_spin(const Sample& sample) {
  if (sample.space().of_particles() || sample.space().spin().two_j() < 2) return {};
  if (sample.design().max_rank() >= 2) return test_one_spin(sample);
  const LinearFit fit = fit_linear(sample.model, sample.data, 2);
  return fit.design->max_rank() < 2 ? Findings()
                                    : test_one_spin({sample.model, sample.data, fit, fit.design->leverage()});
}

}  // namespace

void add_tests(const Sample& sample, const NoiseSurvey& survey, std::span<const std::int64_t> empty_axes,
               const Vector& eigenvalues, const ReconstructOptions& options, Reconstruction& result) {
  const FaultFinder finder(sample, noise_level(sample, survey));
  std::array findings = {test_total_spin(sample),
                         finder.test_pulses(!options.calibrate_area, !options.calibrate_detuning), finder.test_drift()};
  finder.tell_apart(findings[0], findings[1], !options.calibrate_area, !options.calibrate_detuning);
  if ((findings[0].warning || findings[1].warning) && findings[2].warning)
    findings[2].warning->message += " The fault that was named before can mimic this, so mend that first.";
  for (const Findings& found : findings) {
    std::ranges::copy(found.tests, std::back_inserter(result.fit.tests));
    if (found.warning) result.warnings.push_back(*found.warning);
  }
  const auto number_of = [&](Index axis) {
    std::int64_t number = 1 + (sample.repeats.empty() ? axis : sample.repeats[axis].first_row);
    for (const std::int64_t skipped : empty_axes) number += skipped <= number ? 1 : 0;
    return number;
  };
  const std::optional<FitVerdict> verdict =
      sample.has_shots()    ? test_fit(sample, survey, eigenvalues, findings.back().p_value, number_of)
      : sample.has_errors() ? test_stated_errors(sample)
                            : std::nullopt;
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
                          ". For a physical state, use `method=mle`.");
}

Residuals residuals_of(const Sample& sample, const NoiseSurvey& survey) {
  return {Vector::NullaryExpr(sample.data.size(), [&](Index k) { return survey.axes[k].residual; }),
          sample.has_shots() ? misfit_scores(sample, survey) : Vector()};
}

Scan scan_of(const Sample& sample, const Vector& coefficients) {
  const Eigen::ArrayXd m = projections(sample.data.spin());
  const Index margin = (m.size() - sample.space().spin().dimension()) / 2;
  const Vector signs =
      Vector::NullaryExpr(m.size(), [margin](Index level) { return (level + margin) % 2 == 0 ? 1 : -1; });
  const auto measured = frequency_matrix(sample.data);
  const Matrix fitted = sample.model.probabilities(coefficients);
  const auto central = [&m](const auto& chances, int power) {
    return (chances.array() * (m - chances.dot(m.matrix())).pow(power)).sum();
  };
  const auto each = [&](const auto& figure) { return Vector(Vector::NullaryExpr(measured.cols(), figure)); };
  const auto per_shot = [&](Index k) { return sample.shows_variance(k) ? 1 / (sample.shots(k) - 1) : 0; };
  Scan scan{sample.data.directions()};
  scan.variances = each([&](Index k) { return central(measured.col(k), 2) * (1 + per_shot(k)); });
  scan.variance_errors = each([&](Index k) {
    return std::sqrt(std::abs(central(measured.col(k), 4) - std::pow(central(measured.col(k), 2), 2)) * per_shot(k));
  });
  scan.fitted_variances = each([&](Index k) { return central(fitted.col(k), 2); });
  scan.parities = measured.transpose() * signs;
  scan.parity_errors =
      each([&](Index k) { return std::sqrt(std::abs(1 - scan.parities[k] * scan.parities[k]) * per_shot(k)); });
  scan.fitted_parities = fitted.transpose() * signs;
  return scan;
}

}  // namespace spintomo::detail
