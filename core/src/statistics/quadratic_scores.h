#pragma once

#include <algorithm>

#include "estimate/linear_fit.h"
#include "kernels/kernels.h"

namespace spintomo::detail {

/// The moments of a score a f₁(m) + b f₂(m) on one axis. ⟨J⟩ and its covariance have many such scores, which then share
/// one pass over the frequencies.
class QuadraticScores {
 public:
  /// The fit must reach rank 2 and have no readout matrix.
  explicit QuadraticScores(const LinearFit& fit)
      : u_(fit.to_moments.row(1)),
        v_(fit.to_moments.row(2)),
        last_(static_cast<double>(u_.size() - 1)),
        vertex_((u_[0] - u_[1]) / (v_[0] - 2 * v_[1] + v_[2])) {}

  kernels::PairMoments on_axis(const double* frequencies, const double* moments) const {
    return kernels::pair_moments(u_.size(), u_.data(), v_.data(), moments[1], moments[2], frequencies);
  }

  kernels::ScoreMoments of(double a, double b, const kernels::PairMoments& pair, const double* moments) const {
    const double plain = a * a * pair.uu + b * b * pair.vv;
    const double variance = plain + 2 * a * b * pair.uv;
    const double third = a * a * (a * pair.uuu + 3 * b * pair.uuv) + b * b * (3 * a * pair.uvv + b * pair.vvv);
    // A parabola is extreme at an end, or at the level next to its vertex.
    const double vertex = b == 0 ? 0 : std::clamp(last_ / 2 + vertex_ * a / b, 0.0, last_);
    const auto turn = static_cast<Index>(vertex + 0.5);  // NOLINT(bugprone-incorrect-roundings): it is not negative.
    const double at_turn = a * u_[turn] + b * v_[turn];
    const double tilt = std::abs(a * u_[0]);
    const double mean = a * moments[1] + b * moments[2];
    const bool varies = variance > 1e-13 * plain;  // Less is what rounding left of two parts that cancel.
    return {varies ? variance : 0, varies ? third : 0, mean - std::min(at_turn, b * v_[0] - tilt),
            std::max(at_turn, b * v_[0] + tilt) - mean, mean};
  }

 private:
  Vector u_;
  Vector v_;
  double last_;
  double vertex_;
};

}  // namespace spintomo::detail
