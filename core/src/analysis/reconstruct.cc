#include "spintomo/reconstruct.h"

#include "estimate/linear_fit.h"
#include "spintomo/basis/multipoles.h"
#include "spintomo/basis/polarization.h"
#include "support/text.h"

namespace spintomo {

Reconstruction reconstruct(const Measurements& data, const ReconstructOptions& options) {
  const detail::LinearFit fit = detail::fit_linear(data, chebyshev_table(data.spin()));
  Reconstruction result;
  result.rho = Multipoles(data.spin(), fit.components).to_operator();
  result.determined_parameters = fit.design->determined_parameters();
  result.warnings = fit.design->warnings();
  if (!data.empty_axes().empty()) {
    result.warnings.push_back(
        {"EMPTY_AXIS", detail::text("Skipped ", detail::counted(std::ssize(data.empty_axes()), "axis", "axes"),
                                    " with no signal or no weight: number ", detail::ranges(data.empty_axes()),
                                    ". Check the acquisition there, and measure again if the state is incomplete.")});
  }
  if (options.rho_only) return result;
  result.eigenvalues = detail::hermitian_eigenvalues(result.rho);
  if (result.eigenvalues.minCoeff() < -1e-9) {
    result.warnings.push_back(
        {"NOT_POSITIVE",
         detail::text("The smallest eigenvalue is ", detail::rounded(result.eigenvalues.minCoeff()),
                      ", so this is not a physical state. Noise does that near a pure state; take more shots.")});
  }
  return result;
}

}  // namespace spintomo
