#include "results.h"

#include "conversions.h"

namespace spintomo::server {
namespace {

void write_quantity(const Quantity& quantity, v1::Quantity& out) {
  out.set_name(quantity.name);
  out.set_value(quantity.value);
  out.set_determined(quantity.determined);
  out.set_unbiased_known(quantity.unbiased.has_value());
  out.set_unbiased(quantity.unbiased.value_or(0));
  if (!quantity.interval) return;
  out.set_interval_known(true);
  out.set_standard_error(quantity.interval->standard_error);
  out.set_low(quantity.interval->low);
  out.set_high(quantity.interval->high);
}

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
}

void write_fit(const Fit& fit, v1::Fit& out) {
  out.set_log_likelihood_known(fit.log_likelihood.has_value());
  out.set_log_likelihood(fit.log_likelihood.value_or(0));
  out.set_p_value_known(fit.p_value.has_value());
  out.set_p_value(fit.p_value.value_or(0));
  if (!fit.convergence) return;
  out.set_convergence_known(true);
  out.set_converged(fit.convergence->converged);
  out.set_iterations(fit.convergence->iterations);
  out.set_optimality_gap(fit.convergence->optimality_gap);
}

}  // namespace

void write_result(const Reconstruction& result, std::span<const Direction> axes, v1::Reconstruction& out) {
  write_matrix(result.rho, *out.mutable_rho());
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
  if (result.residuals.sizes.size() == 0) return;
  v1::Residuals& residuals = *out.mutable_residuals();
  for (const Direction axis : axes) {
    residuals.add_theta(axis.theta);
    residuals.add_phi(axis.phi);
  }
  write_values(result.residuals.sizes, *residuals.mutable_sizes());
  write_values(result.residuals.scores, *residuals.mutable_scores());
}

}  // namespace spintomo::server
