#pragma once

// Bounds on convex functions of the state. Noise inflates such a function of an estimate. But it is the maximum of its
// tangents, so any tangent is a lower bound, as long as it was not chosen on the data that score it.

#include <functional>

#include "statistics/scorer.h"

namespace spintomo::detail {

/// How much of the square length of the folds' probes is their own noise, from 0 to 1, by the jackknife.
double noise_share_of(std::span<const Vector> probes);

struct LowerBound {
  /// An unbiased estimate of the tangent's expectation, which is no more than the function.
  double estimate = 0;
  double standard_error = 0;
  /// At 97.5%.
  double low = 0;
};

/// `tangent` gives the probe of a tangent at the state nearest to a pilot, and its calls may overlap. Nothing if the
/// data cannot show their noise.
std::optional<LowerBound> held_out_bound(const Scorer& scorer,
                                         const std::function<Vector(const Projection& pilot)>& tangent);

/// A tangent at the estimate is biased one way by the noise. One that was chosen on three quarters of the data is
/// biased the other way by 4/3 as much, so this mixture of the two has no bias to first order.
inline double bias_corrected(double at_estimate, double held_out) { return (4 * at_estimate + 3 * held_out) / 7; }

/// The same for a function of a few estimates whose noise is near to normal, without a pass over the data. If z is
/// drawn with three times their covariance, x − z/3 and x + z are independent, like three folds and the fourth
/// (data fission: Leiner, Duan, Wasserman and Ramdas, arXiv:2112.11079).
class Fission {
 public:
  Fission(const Vector& estimate, const Matrix& covariance);

  /// Gives a function's value at x, and fills its gradient.
  using Function = std::function<double(const Vector& x, Vector& gradient)>;
  struct HeldOut {
    /// The mean of the tangents at the pilots, each at its held-out point.
    double estimate = 0;
    Vector gradient;
    /// The variance of a normal distribution that has the estimate's 97.5% point.
    double tail_variance = 0;
  };
  HeldOut of(const Function& function) const;

  /// Typical errors of the estimate, one a column: the mean of their outer products is the covariance.
  const Matrix& errors() const { return errors_; }

 private:
  const Vector& estimate_;
  const Matrix& covariance_;
  Matrix errors_;
};

}  // namespace spintomo::detail
