#pragma once

#include <memory>

#include "estimate/design.h"
#include "estimate/rank_matrix.h"
#include "sphere/real_harmonics.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/readout.h"

namespace spintomo::detail {

/// One column an axis.
inline Eigen::Map<const Matrix> frequency_matrix(const Measurements& data) {
  return {data.frequencies().data(), data.spin().dimension(), data.size()};
}

/// The state that minimises Σ_axes weight · Σ_m (frequency − Tr ρΠ)², and of least norm among those.
struct LinearFit {
  std::shared_ptr<const Design> design;
  /// Turns an axis's frequencies into its moments, one row a rank: f_λ(m), after the inverse of the readout matrix.
  Matrix to_moments;
  /// Turns moments into the probabilities of what is read.
  Matrix to_probabilities;
  /// Whether those two are square and each other's transpose.
  bool orthogonal = true;
  /// That of their ranks, which a readout matrix spoils.
  RankMatrix::Symmetry symmetry = RankMatrix::Symmetry::kLikeRank;
  /// to_moments, for products.
  RankMatrix moment_map;
  /// The measured F_λ(n) = Σ_m f_λ(m) w(m, n), one column an axis. It may be empty unless it was asked for.
  Matrix moments;
  /// The estimate's multipoles.
  Vector components;

  /// Measured minus fitted moments.
  Matrix residuals() const;
};

LinearFit fit_linear(const Measurements& data, const std::optional<Readout>& readout, int max_rank,
                     bool keep_moments = true);

/// The key of axes with these weights, of any scale. `shots` is empty if there are no shot numbers.
DesignKey design_key(Spin spin, int max_rank, std::vector<Direction> directions, std::vector<double> weights,
                     const std::vector<double>& shots);

}  // namespace spintomo::detail
