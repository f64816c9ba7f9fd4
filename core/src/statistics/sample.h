#pragma once

#include <memory>

#include "estimate/leverage.h"
#include "estimate/linear_fit.h"
#include "estimate/pooling.h"

namespace spintomo::detail {

class Repeats;

/// The measurements, their model and their linear fit, from which all error bars come.
struct Sample {
  const Model& model;
  const Measurements& data;
  const LinearFit& fit;
  std::shared_ptr<const Leverage> leverage;
  /// For each axis, if `data` were pooled from rows that repeat.
  std::span<const PooledRows> pooled_rows = {};
  /// Null unless the error bars are to hold the scatter between repeats.
  const Repeats* repeats = nullptr;

  const Design& design() const { return *fit.design; }
  const StateSpace& space() const { return model.space(); }
  bool has_shots() const { return !data.shots().empty(); }
  bool has_errors() const { return !data.errors().empty(); }
  /// Of one axis's frequencies, if they were given.
  Eigen::Map<const Vector> errors(Index axis) const {
    return {&data.errors()[axis * data.outcome_count()], data.outcome_count()};
  }
  /// 0 without shot numbers.
  double shots(Index axis) const { return has_shots() ? data.shots()[axis] : 0; }
  /// Whether the axis shows its own variance. Otherwise that comes from its residuals.
  bool shows_variance(Index axis) const { return shots(axis) > 1; }
  /// 1 − h, with h the leverage: the share of the axis's variance that is left in its residual. There is one for each
  /// moment, or for each column of Leverage::frame.
  auto residual_share(Index axis) const { return (1 - design().weights()[axis] * leverage->hat(axis)).max(0); }
  /// Moments in the order of those shares, and back.
  Vector in_frame(Index axis, const Vector& moments) const {
    return leverage->has_frames() ? Vector(leverage->frame(axis).transpose() * moments) : moments;
  }
  Vector out_of_frame(Index axis, const Vector& parts) const {
    return leverage->has_frames() ? Vector(leverage->frame(axis) * parts) : parts;
  }
  /// The chance of each level behind the frequencies of these axes.
  Matrix levels(std::span<const Index> axes) const {
    if (fit.levels.size() > 0) return fit.levels(Eigen::all, axes);
    return model.detector().undone(frequency_matrix(data)(Eigen::all, axes));
  }

  /// About the mean square of the estimate's error in the Frobenius norm; 0 without shot numbers.
  double square_error() const { return fit.noise * design().inverse_trace(); }

  /// A residual with a smaller share than this says nothing.
  static constexpr double kLeastResidualShare = 1e-3;
};

}  // namespace spintomo::detail
