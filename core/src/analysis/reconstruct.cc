#include "spintomo/reconstruct.h"

#include "analysis/element_errors.h"
#include "analysis/fit_test.h"
#include "analysis/quantity_list.h"
#include "analysis/state_report.h"
#include "estimate/maximum_likelihood.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::rounded;
using detail::text;

void add_data_warnings(const Measurements& data, const detail::LinearFit& fit, std::vector<Warning>& warnings) {
  warnings = fit.design->warnings();
  if (!data.empty_axes().empty()) {
    warnings.push_back(
        {"EMPTY_AXIS", text("Skipped ", detail::counted(std::ssize(data.empty_axes()), "axis", "axes"),
                            " with no signal or no weight: number ", detail::ranges(data.empty_axes()),
                            ". Check the acquisition there, and measure again if the state is incomplete.")});
  }
  if (fit.design->max_rank() < data.spin().two_j()) {
    warnings.push_back({"TRUNCATED", text("As asked, the ranks above ", fit.design->max_rank(),
                                          " were set to zero. What depends on them is not determined.")});
  }
  const double gain = fit.to_moments.rowwise().norm().maxCoeff();
  if (gain > 20) {
    warnings.push_back({"ILL_CONDITIONED", text("Undoing the readout matrix multiplies the noise by up to ",
                                                rounded(gain), ". Take more shots, or use --method mle.")});
  }
}

void maximise(const Measurements& data, const detail::LinearFit& fit, const ReconstructOptions& options,
              Reconstruction& result) {
  detail::LikeliestState best =
      detail::maximise_likelihood(detail::Likelihood(data, fit), result.rho, options.tolerance, options.max_iterations);
  result.rho = std::move(best.rho);
  result.fit.convergence = best.convergence;
  if (!data.shots().empty()) result.fit.log_likelihood = best.log_likelihood;
  if (best.convergence.converged) return;
  result.warnings.push_back(
      {"NOT_CONVERGED", text("After ", detail::counted(best.convergence.iterations, "iteration", "iterations"),
                             " the log-likelihood may still be ", rounded(best.convergence.optimality_gap),
                             " below its maximum, and the tolerance is ", options.tolerance,
                             ". This is the best state so far. Raise --max-iterations or --tolerance.")});
}

void analyse(const Measurements& data, const detail::LinearFit& fit, const ReconstructOptions& options,
             Reconstruction& result) {
  const Multipoles rho =
      options.method == Method::kLinear ? Multipoles(data.spin(), fit.components) : Multipoles::of(result.rho);
  detail::add_eigenvalues(result);
  detail::Sample sample{data, fit, fit.design->leverage()};
  if (options.all_quantities && sample.leverage->rough())
    sample.leverage = std::make_shared<const detail::Leverage>(*fit.design, INFINITY);
  const detail::NoiseSurvey survey(sample);
  if (sample.has_shots()) {
    const detail::FitVerdict verdict =
        detail::test_fit(sample, survey, options.method == Method::kLinear ? result.eigenvalues : Vector());
    result.fit.p_value = verdict.p_value;
    if (verdict.warning) result.warnings.push_back(*verdict.warning);
    if (!result.fit.log_likelihood && detail::is_physical(result.eigenvalues)) {
      const detail::Likelihood likelihood(data, fit);
      const double height = likelihood.log_likelihood(likelihood.probabilities(rho.components()));
      if (std::isfinite(height)) result.fit.log_likelihood = height;
    }
  }
  const detail::Evidence evidence{sample, survey};
  detail::add_quantities(rho, options, &evidence, 0, result);
  if (options.multipoles) result.multipoles = detail::multipole_estimates(rho, &sample, 0);
  if (options.elements) result.elements = detail::element_estimates(rho, &sample, 0);
  if (options.residuals) result.residuals = detail::residuals_of(sample, survey);
}

}  // namespace

std::string_view name_of(Method method) {
  if (method == Method::kLinear) return "linear";
  return method == Method::kProjected ? "projected" : "mle";
}

void ReconstructOptions::check(Spin spin) const {
  if (!(tolerance > 0 && std::isfinite(tolerance)))
    throw InvalidInput(text("the tolerance is ", tolerance, "; give a positive number"));
  if (max_iterations < 1) throw InvalidInput(text("the most iterations are ", max_iterations, "; give at least 1"));
  if (max_rank && *max_rank < 1)
    throw InvalidInput(text("the largest rank is ", *max_rank, "; give from 1 to 2j = ", spin.two_j()));
  if (max_rank && *max_rank < spin.two_j() && method == Method::kMaximumLikelihood) {
    throw InvalidInput(
        "mle cannot keep only the low ranks, since a physical state needs the high ones; drop --max-rank, or use the "
        "linear or projected method");
  }
  if (readout && readout->spin() != spin)
    throw InvalidInput(text("the readout matrix has the wrong size for spin ", spin.name()));
  if (target && checked_state(*target).rows() != spin.dimension())
    throw InvalidInput(text("the target has the wrong size for spin ", spin.name()));
  if (rho_only && (target || all_quantities || multipoles || elements || residuals)) {
    throw InvalidInput("rho alone was asked for, and also a target or other analysis; drop one of them");
  }
}

const Quantity* Reconstruction::quantity(std::string_view name) const {
  const auto found = std::ranges::find(quantities, name, &Quantity::name);
  return found == quantities.end() ? nullptr : &*found;
}

Reconstruction reconstruct(const Measurements& data, const ReconstructOptions& options) {
  const Spin spin = data.spin();
  options.check(spin);
  const detail::LinearFit fit = detail::fit_linear(
      data, options.readout, std::min(options.max_rank.value_or(spin.two_j()), spin.two_j()), !options.rho_only);
  Reconstruction result;
  result.rho = Multipoles(spin, fit.components).to_operator();
  result.determined_parameters = fit.design->determined_parameters();
  result.max_rank = fit.design->max_rank();
  add_data_warnings(data, fit, result.warnings);
  if (options.method == Method::kProjected) result.rho = nearest_state(result.rho);
  if (options.method == Method::kMaximumLikelihood) maximise(data, fit, options, result);
  if (!options.rho_only) analyse(data, fit, options, result);
  return result;
}

}  // namespace spintomo
