#pragma once

// The real form of the Racah harmonics, in which all fast paths work.
//
// With C_λμ = P_λμ(θ) e^(iμφ), rank λ has the 2λ+1 components
//     P_λ0,  √2 P_λ1 cos φ,  √2 P_λ1 sin φ,  √2 P_λ2 cos 2φ,  ...
// whose squares sum to 1. In a vector of all ranks, rank λ starts at λ².

#include <functional>
#include <memory>
#include <span>

#include "kernels/kernels.h"
#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"

namespace spintomo::detail {

inline Index rank_start(Index rank) { return rank * rank; }
inline Index rank_size(Index rank) { return 2 * rank + 1; }
inline Index component_count(Index max_rank) { return rank_start(max_rank + 1); }
inline int max_rank_of(const Vector& components) {
  return static_cast<int>(std::lround(std::sqrt(components.size()))) - 1;
}
/// The order μ of a rank's component.
inline Index order_of(Index component) { return (component + 1) / 2; }

/// The factors of P_λμ = up · cos θ · P_(λ−1)μ − down · P_(λ−2)μ for μ < λ, and P_λλ = diagonal · sin θ · P_(λ−1)(λ−1).
struct LegendreRecurrence {
  explicit LegendreRecurrence(int max_rank);
  /// A shared table that reaches at least `max_rank`.
  static std::shared_ptr<const LegendreRecurrence> reaching(int max_rank);
  static Index start(Index rank) { return rank * (rank + 1) / 2; }
  std::size_t bytes() const { return 2 * sizeof(double) * static_cast<std::size_t>(up.size()); }

  Vector up;        ///< At start(λ) + μ.
  Vector down;      ///< At start(λ) + μ.
  Vector diagonal;  ///< At λ.
};

using kernels::kLegendreScale;
using kernels::kNegligibleStart;

/// Calls visit(λ, P_λμ for μ = 0..λ) for each rank up to `max_rank`.
void for_each_legendre_rank(const LegendreRecurrence& recurrence, double theta, int max_rank,
                            const std::function<void(int, const Eigen::Ref<const Vector>&)>& visit);

/// 1, √2 cos φ, √2 sin φ, √2 cos 2φ, ... up to `max_order`, one column for each azimuth.
Matrix azimuth_factors(std::span<const double> azimuths, int max_order);

/// Calls visit(λ, harmonics) for first_rank ≤ λ ≤ last_rank. `harmonics` has 2λ+1 rows and a column for each direction.
void for_each_harmonic_rank(std::span<const Direction> directions, int first_rank, int last_rank,
                            const std::function<void(int, const Eigen::Ref<const Matrix>&)>& visit);

/// The derivative of one rank's components in the angle by which their function is turned about x, y or z.
Vector turning_of_rank(const Eigen::Ref<const Vector>& components, int about);

/// All components up to `max_rank` at one direction.
Vector real_harmonics(Direction direction, int max_rank);

}  // namespace spintomo::detail
