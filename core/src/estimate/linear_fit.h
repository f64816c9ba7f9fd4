#pragma once

#include <memory>

#include "estimate/measured_moments.h"
#include "estimate/rank_design.h"
#include "model/model.h"
#include "spintomo/estimate/measurements.h"

namespace spintomo::detail {

/// The state that minimises Σ_axes weight · Σ_m (frequency − Tr ρΠ)², and of least norm among those.
struct LinearFit {
  std::shared_ptr<const Design> design;
  /// As in DesignKey.
  double noise = 0;
  /// Undoes the detector: turns an axis's frequencies into its moments, one row a rank.
  Matrix to_moments;
  /// As in Detector::Unfolding.
  Vector bias;
  /// to_moments, for products.
  RankMatrix moment_map;
  MeasuredMoments moments;
  /// The fit, of which estimate() is reported.
  Vector coefficients;
  /// The highest rank that is. Where ranks are coupled, higher ones are fitted too, so that they do not leak into it.
  int max_rank = 0;
  /// Whether the values were divided by the trace that they gave, which makes every estimate a ratio.
  bool is_rescaled = false;
  /// The chance of each level in each setting as the fit has it, if a measured readout matrix cannot be undone.
  Matrix levels;

  Index size() const { return design->space().start(max_rank + 1); }
  Vector estimate() const { return coefficients.head(size()); }
  /// Whether the estimate has every parameter.
  bool complete() const { return design->complete() && max_rank == design->max_rank(); }
  Index determined_parameters() const;
  /// Measured minus fitted moments.
  Matrix residuals() const;
  /// How far the coefficients move, at unit trace, if the moments move by `change`.
  Vector shift(const Matrix& change) const { return keeping_trace(design->fit(change)); }
  /// The same from how far they would move at any trace.
  Vector keeping_trace(Vector moved) const;
  /// The adjoint of that constraint: the probe that a score must solve for.
  Vector at_unit_trace(const Vector& probe) const;
};

/// The part of a linear fit that needs only one axis at a time, done while the others are still being measured.
class RunningSums {
 public:
  /// Nothing if undoing the detector depends on the shots to come.
  static std::optional<RunningSums> of(const StateSpace& space, const Detector& detector, PulseErrors pulses,
                                       int max_rank, bool keep_moments);

  /// Takes in the rows that were added since the last call.
  void catch_up(const Measurements& rows);
  std::int64_t row_count() const { return row_count_; }
  /// Σ weight · moment · harmonic over Σ weight.
  Vector projection() const { return sum_ / weight_; }
  /// Of all rows, if they were kept. They can be taken once.
  Matrix take_moments();

 private:
  RunningSums(StateSpace space, PulseErrors pulses) : space_(std::move(space)), pulses_(pulses) {}

  StateSpace space_;
  PulseErrors pulses_;
  RankMatrix moment_map_;
  Matrix moments_;
  Vector sum_;
  double weight_ = 0;
  std::int64_t row_count_ = 0;
};

/// By rank where the model allows that, and otherwise dense. It stops below `max_rank` if the detector hides the higher
/// ranks. Without `keep_moments` only the coefficients are exact: the design may be one of the same axes with somewhat
/// other weights. `sums` must hold the rows that `data` are, or were pooled from.
LinearFit fit_linear(const Model& model, const Measurements& data, int max_rank, bool keep_moments = true,
                     RunningSums* sums = nullptr);

/// The variance of a mean moment over all settings, as in DesignKey: from the shots or the stated errors, or else from
/// the residuals. The fit needs its moments, and without shots or errors its design and its coefficients.
double noise_of_moments(const Model& model, const Measurements& data, const LinearFit& fit);

/// The covariance of one setting's moments, from the errors that came with its values.
Matrix stated_covariance(const Measurements& data, const LinearFit& fit, Index setting);

/// Over their sum.
std::vector<double> normalised_weights(std::vector<double> weights);

/// The key of axes with these weights, of any scale. `shots` is empty if there are no shot numbers.
DesignKey design_key(const StateSpace& space, int max_rank, std::vector<Direction> directions,
                     std::vector<double> weights, const std::vector<double>& shots);

}  // namespace spintomo::detail
