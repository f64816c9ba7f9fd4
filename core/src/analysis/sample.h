#pragma once

#include <memory>

#include "estimate/leverage.h"
#include "estimate/linear_fit.h"

namespace spintomo::detail {

/// The measurements and their linear fit, from which all error bars come.
struct Sample {
  const Measurements& data;
  const LinearFit& fit;
  std::shared_ptr<const Leverage> leverage;

  const Design& design() const { return *fit.design; }
  bool has_shots() const { return !data.shots().empty(); }
  /// 0 without shot numbers.
  double shots(Index axis) const { return has_shots() ? data.shots()[axis] : 0; }
  /// Whether the axis shows its own variance. Otherwise that comes from its residuals.
  bool shows_variance(Index axis) const { return shots(axis) > 1; }
  /// 1 − h for each rank: the share of the axis's variance that is left in its residual.
  auto slack(Index axis) const { return (1 - design().weights()[axis] * leverage->own(axis)).max(0); }

  /// A residual with less slack than this says nothing.
  static constexpr double kLeastSlack = 1e-3;
};

}  // namespace spintomo::detail
