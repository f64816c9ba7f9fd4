#include "estimate/linear_fit.h"

#include <numeric>

#include "basis/bands.h"
#include "spintomo/error.h"
#include "support/bounded_cache.h"

namespace spintomo::detail {
namespace {

// Σ weight · moment · harmonic. The moments are made a block at a time, so that they are used while in the cache.
Vector project(const Measurements& data, const HarmonicTransform& transform, const DesignKey& key, LinearFit& fit) {
  return transform.gather(key.max_rank, [&](const Block& block) {
    Matrix moments = fit.moment_map.to_ranks(frequency_matrix(data), block.members);
    for (Index k = 0; k < moments.cols(); ++k) {
      if (fit.moments.size() > 0) fit.moments.col(block.members[k]) = moments.col(k);
      moments.col(k) *= key.weights[block.members[k]];
    }
    return moments;
  });
}

void require_moments(const Measurements& data, LinearFit& fit) {
  if (fit.moments.size() == 0) fit.moments = product(fit.to_moments, frequency_matrix(data));
}

void solve_for(const Measurements& data, const DesignKey& key, LinearFit& fit) {
  static BoundedCache<DesignKey, Design> cache(48U << 20U);
  bool solved = false;
  fit.design = cache.get(key, [&] {
    solved = true;
    fit.components = project(data, HarmonicTransform(key.directions), key, fit);
    return std::make_shared<const Design>(
        key, [&](int rank, const RankInverse& inverse) { solve_rank(rank, inverse, fit.components); });
  });
  const Design& design = *fit.design;
  if (!solved) {
    fit.components = project(data, design.transform(), key, fit);
    design.solve({&fit.components, 1});
  }
  // Normal equations square the condition number. One step of refinement wins those digits back.
  if (!design.diagonal() && design.worst_amplification().factor > 10) {
    require_moments(data, fit);
    Vector correction = design.transform().by_rank_adjoint(fit.residuals(), design.weights());
    design.solve({&correction, 1});
    fit.components += correction;
  }
}

// DesignKey::noise as the residuals show it, for data without shot numbers.
double noise_from_residuals(const LinearFit& fit) {
  const Design& design = *fit.design;
  const Index freedom = design.size() * design.max_rank() - (design.determined_parameters() - 1);
  if (freedom <= 0) return 0;
  return fit.residuals().colwise().squaredNorm().dot(design.weights().transpose()) / static_cast<double>(freedom);
}

}  // namespace

Matrix LinearFit::residuals() const {
  Matrix values = design->transform().by_rank(components);
  values = moments - values;
  return values;
}

DesignKey design_key(Spin spin, int max_rank, std::vector<Direction> directions, std::vector<double> weights,
                     const std::vector<double>& shots) {
  const double total = std::reduce(weights.begin(), weights.end());
  for (double& weight : weights) weight /= total;
  // One shot's f_λ(m) has the variance 1/d in the mixed state, and no more than that on average in any other.
  double noise = 0;
  for (std::size_t k = 0; k < shots.size(); ++k) noise += weights[k] * weights[k] / (shots[k] * spin.dimension());
  return {max_rank, noise, std::move(directions), std::move(weights)};
}

LinearFit fit_linear(const Measurements& data, const std::optional<Readout>& readout, int max_rank, bool keep_moments) {
  if (data.size() == 0) {
    throw InvalidInput(data.empty_axes().empty()
                           ? "there are no measurements; give at least one axis"
                           : "every axis is empty or has weight 0; there is nothing to reconstruct from");
  }
  LinearFit fit;
  const auto tables = SpinTables::of(data.spin());
  fit.to_moments = tables->chebyshev.topRows(max_rank + 1);
  fit.to_probabilities = tables->chebyshev_transposed.leftCols(max_rank + 1);
  fit.orthogonal = !readout && max_rank == data.spin().two_j();
  if (readout) {
    fit.to_moments = product(fit.to_moments, readout->inverse());
    fit.to_probabilities = product(readout->matrix(), fit.to_probabilities);
    fit.symmetry = RankMatrix::Symmetry::kNone;
  }
  fit.moment_map = RankMatrix(fit.to_moments, fit.symmetry);
  if (keep_moments) fit.moments.resize(max_rank + 1, data.size());
  DesignKey key = design_key(data.spin(), max_rank, data.directions(), data.weights(), data.shots());
  solve_for(data, key, fit);
  // Evenly spread axes amplify nothing, so they need no second look.
  if (data.shots().empty() && fit.design->worst_amplification().factor > 2) {
    require_moments(data, fit);
    key.noise = noise_from_residuals(fit);
    const auto drowned = [&key](const RankSummary& rank) { return rank.inverse_norm * key.noise >= 1; };
    if (std::ranges::any_of(fit.design->ranks(), drowned)) solve_for(data, key, fit);
  }
  fit.components[0] = 1 / std::sqrt(data.spin().dimension());
  return fit;
}

}  // namespace spintomo::detail
