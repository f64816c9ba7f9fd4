#pragma once

#include <memory>

#include "estimate/design.h"
#include "spintomo/estimate/measurements.h"

namespace spintomo::detail {

/// One column an axis.
inline Eigen::Map<const Matrix> frequency_matrix(const Measurements& data) {
  return {data.frequencies().data(), data.spin().dimension(), data.size()};
}

/// The state that minimises Σ_axes weight · Σ_m (frequency − Tr ρΠ)², and of least norm among those.
struct LinearFit {
  std::shared_ptr<const Design> design;
  /// Turns an axis's frequencies into its moments: f_λ(m), one row a rank.
  Matrix to_moments;
  /// The measured F_λ(n) = Σ_m f_λ(m) w(m, n), one column an axis.
  Matrix moments;
  /// The estimate's multipoles.
  Vector components;

  /// Measured minus fitted moments.
  Matrix residuals() const;
};

/// `to_moments` has a row for each rank that is to be fitted.
LinearFit fit_linear(const Measurements& data, Matrix to_moments);

/// The key of axes with these weights, of any scale. `shots` is empty if there are no shot numbers.
DesignKey design_key(Spin spin, int max_rank, std::vector<Direction> directions, std::vector<double> weights,
                     const std::vector<double>& shots);

}  // namespace spintomo::detail
