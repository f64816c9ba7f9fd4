#include "estimate/map_fit.h"

#include <numbers>

#include "estimate/harmonic_design.h"

namespace spintomo::detail {
namespace {

// The highest rank whose noise, with that of all below it, stays under the largest possible size of a state.
int highest_clear_rank(const LinearFit& fit, int max_rank) {
  const Vector variances = fit.noise * fit.design->variances(max_rank);
  int rank = 1;
  while (rank < max_rank && variances.segment(1, component_count(rank + 1) - 1).sum() < 1) ++rank;
  return rank;
}

}  // namespace

LinearFit fit_map(const Model& model, const Measurements& data, SignalKind kind, const InvertedMap& inverted,
                  int max_rank) {
  const Spin spin = model.space().spin();
  const Matrix response = known_response(spin, kind).value().rows();
  // A chance moves the moment of two outcomes by √2.
  const Vector gains = std::numbers::sqrt2 / (response.maxCoeff() - response.minCoeff()) * gains_of_map(spin, kind);
  LinearFit fit;
  fit.design = std::make_shared<const HarmonicDesign>(spin, model.axes(), normalised_weights(data.weights()), gains,
                                                      inverted.harmonics);
  fit.is_rescaled = inverted.scale.has_value();
  fit.to_moments = model.to_moments();
  fit.to_moments.row(0).setZero();
  Matrix moments = product(fit.to_moments, frequency_matrix(data));
  fit.coefficients = fit.design->fit(moments);
  fit.coefficients += fit.design->fit(moments - fit.design->map().forward(fit.coefficients));
  // The constant that the fit found is put aside, and that of unit trace takes its place.
  const double trace = 1 / std::sqrt(spin.dimension());
  const double offset = gains[0] * (trace - fit.coefficients[0]);
  fit.to_moments.row(1).array() += offset;
  moments.row(1).array() += offset;
  fit.moments = MeasuredMoments(std::move(moments));
  fit.coefficients[0] = trace;
  fit.moment_map = RankMatrix(fit.to_moments, RankMatrix::Symmetry::kNone);
  fit.noise = noise_of_moments(model, data, fit);
  const bool states_noise = !data.shots().empty() || !data.errors().empty();
  fit.max_rank =
      states_noise ? highest_clear_rank(fit, std::min(max_rank, fit.design->max_rank())) : inverted.kept_rank;
  return fit;
}

}  // namespace spintomo::detail
