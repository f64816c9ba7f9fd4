#include "wire/results.h"

#include "wire/experiments.h"

#include "wire/conversions.h"

namespace spintomo::server {
namespace {

void add_estimate(const Estimate& estimate, v1::Estimates& out) {
  const Interval interval = estimate.interval.value_or(Interval());
  out.add_value(estimate.value);
  out.add_determined(estimate.determined);
  out.add_unbiased_known(estimate.unbiased.has_value());
  out.add_unbiased(estimate.unbiased.value_or(0));
  out.add_interval_known(estimate.interval.has_value());
  out.add_standard_error(interval.standard_error);
  out.add_low(interval.low);
  out.add_high(interval.high);
  if (interval.from_positivity || !out.from_positivity().empty()) {
    out.mutable_from_positivity()->Resize(out.value_size() - 1, /*value=*/false);
    out.add_from_positivity(interval.from_positivity);
  }
}

void write_witness(const Witness& witness, v1::Witness& out) {
  out.set_is_upper(witness.is_upper);
  out.set_estimate(witness.estimate);
  out.set_standard_error(witness.standard_error);
  out.set_bound(witness.bound);
  write_axes({witness.axes, {}}, *out.mutable_axes());
  out.mutable_axes()->mutable_settings()->Add(witness.setting_names.begin(), witness.setting_names.end());
  for (const WitnessFold& fold : witness.folds) {
    v1::WitnessFold& added = *out.add_folds();
    added.set_share(fold.share);
    for (const Operator& block : fold.observable) write_matrix(block, *added.add_observable());
    write_values(fold.scores, *added.mutable_scores());
    write_values(fold.level_scores, *added.mutable_level_scores());
    added.set_offset(fold.offset);
    write_values(fold.frequencies, *added.mutable_frequencies());
    write_values(fold.shots, *added.mutable_shots());
  }
}

void write_fit(const Fit& fit, v1::Fit& out) {
  out.set_log_likelihood_known(fit.log_likelihood.has_value());
  out.set_log_likelihood(fit.log_likelihood.value_or(0));
  out.set_p_value_known(fit.p_value.has_value());
  out.set_p_value(fit.p_value.value_or(0));
  for (const FaultTest& test : fit.tests) {
    v1::FaultTest& added = *out.add_tests();
    added.set_name(test.name);
    if (!test.p_value) continue;
    added.set_p_value_known(true);
    added.set_p_value(*test.p_value);
    added.set_size(test.size);
    added.set_standard_error(test.standard_error);
  }
  if (!fit.convergence) return;
  out.set_convergence_known(true);
  out.set_converged(fit.convergence->converged);
  out.set_iterations(fit.convergence->iterations);
  out.set_optimality_gap(fit.convergence->optimality_gap);
}

void write_residuals(const Residuals& residuals, std::span<const Direction> axes, v1::Residuals& out) {
  for (const Direction axis : axes) {
    out.add_theta(axis.theta);
    out.add_phi(axis.phi);
  }
  write_values(residuals.sizes, *out.mutable_sizes());
  write_values(residuals.scores, *out.mutable_scores());
}

void write_scan(const Scan& scan, v1::Scan& out) {
  write_residuals(scan.residuals, scan.axes, *out.mutable_axes());
  write_values(scan.variances, *out.mutable_variances());
  write_values(scan.variance_errors, *out.mutable_variance_errors());
  write_values(scan.fitted_variances, *out.mutable_fitted_variances());
  write_values(scan.parities, *out.mutable_parities());
  write_values(scan.parity_errors, *out.mutable_parity_errors());
  write_values(scan.fitted_parities, *out.mutable_fitted_parities());
  write_values(scan.signals, *out.mutable_signals());
  write_values(scan.signal_errors, *out.mutable_signal_errors());
  write_values(scan.fitted_signals, *out.mutable_fitted_signals());
  out.mutable_axes()->mutable_settings()->Add(scan.names.begin(), scan.names.end());
  for (const Preparation& preparation : scan.preparations) write_preparation(preparation, *out.mutable_axes());
}

}  // namespace

void write_quantity(const Quantity& quantity, v1::Quantity& out) {
  out.set_name(quantity.name);
  out.set_value(quantity.value);
  out.set_determined(quantity.determined);
  out.set_unbiased_known(quantity.unbiased.has_value());
  out.set_unbiased(quantity.unbiased.value_or(0));
  out.set_convex(quantity.convex);
  out.set_least_possible_known(quantity.limits.least.has_value());
  out.set_least_possible(quantity.limits.least.value_or(0));
  out.set_most_possible_known(quantity.limits.most.has_value());
  out.set_most_possible(quantity.limits.most.value_or(0));
  if (quantity.sensitivity) {
    out.set_sensitivity_known(true);
    out.set_area_sensitivity(quantity.sensitivity->area);
    out.set_detuning_sensitivity(quantity.sensitivity->detuning);
  }
  if (!quantity.interval) return;
  out.set_interval_known(true);
  out.set_standard_error(quantity.interval->standard_error);
  out.set_low(quantity.interval->low);
  out.set_high(quantity.interval->high);
  out.set_low_is_extreme(quantity.interval->low_is_extreme);
  out.set_high_is_extreme(quantity.interval->high_is_extreme);
  out.set_scatter_ratio(quantity.interval->scatter_ratio);
  out.set_from_positivity(quantity.interval->from_positivity);
  for (const Witness& witness : quantity.witnesses) write_witness(witness, *out.add_witnesses());
}

void write_result(const Reconstruction& result, const Settings& axes, v1::Reconstruction& out) {
  if (result.rho.size() > 0) write_matrix(result.rho, *out.mutable_rho());
  for (const Operator& block : result.blocks) write_matrix(block, *out.add_blocks());
  if (result.choi.size() > 0) write_matrix(result.choi, *out.mutable_choi());
  if (result.transfer.size() > 0) {
    write_matrix(result.transfer, *out.mutable_transfer());
    write_matrix(result.target_transfer, *out.mutable_target_transfer());
  }
  out.set_preparation_count(result.preparation_count);
  out.set_parameter_count(result.parameter_count);
  out.set_repeat_count(result.repeat_count);
  for (const std::string& note : result.notes) out.add_notes(note);
  write_values(result.eigenvalues, *out.mutable_eigenvalues());
  out.set_determined_parameters(result.determined_parameters);
  out.set_max_rank(result.max_rank);
  out.set_amplification(result.amplification.value_or(0));
  write_warnings(result.warnings, *out.mutable_warnings());
  for (const Quantity& quantity : result.quantities) write_quantity(quantity, *out.add_quantities());
  write_fit(result.fit, *out.mutable_fit());
  for (const auto& [re, im] : result.multipoles) {
    add_estimate(re, *out.mutable_multipoles_re());
    add_estimate(im, *out.mutable_multipoles_im());
  }
  for (const auto& [re, im] : result.elements) {
    add_estimate(re, *out.mutable_elements_re());
    add_estimate(im, *out.mutable_elements_im());
  }
  if (result.residuals.sizes.size() > 0) {
    write_residuals(result.residuals, axes.directions(), *out.mutable_residuals());
    for (std::int64_t k = 0; axes.have_names() && k < axes.size(); ++k)
      out.mutable_residuals()->add_settings(std::string(axes[k].name()));
    for (std::int64_t k = 0; k < axes.prepared_count(); ++k)
      write_preparation(axes[k].preparation(), *out.mutable_residuals());
  }
  if (!result.scan.axes.empty()) write_scan(result.scan, *out.mutable_scan());
}

}  // namespace spintomo::server
