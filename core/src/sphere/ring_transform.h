#pragma once

#include <span>
#include <vector>

#include "spintomo/matrix.h"

namespace spintomo::detail {

/// Sums of real harmonics along one arc of a ring after another. It keeps the table of azimuth factors while the arcs
/// repeat it, as those of a grid do.
class RingTransform {
 public:
  explicit RingTransform(int max_rank) : max_rank_(max_rank) {}

  /// `azimuths` must outlive the next move.
  void move_to(double theta, std::span<const double> azimuths);

  /// Where a vector of components is not zero. Many observables have one rank, or only the order 0.
  struct Support {
    explicit Support(const Vector& components);
    /// The ranks below this one are the same all along a ring.
    Index first_varying_rank = 0;
    Index last_rank = 0;
    /// The lowest order above 0, in any rank.
    Index first_order = 0;
    /// For each rank.
    std::vector<Index> last_orders;
  };

  /// One row a rank, and one column an azimuth.
  void by_rank(const Vector& components, const Support& support, Matrix& values);
  void add_adjoint(const Matrix& values, Vector& components);
  Vector summed(const Vector& components);
  void add_summed_adjoint(const Vector& values, Vector& components);

 private:
  // Between a row of values and the parts of it that are even and odd in φ. unfold finds the even part in `values`.
  void fold(const Matrix& values);
  void unfold(Index first_row, Matrix& values) const;
  // Between a rank's components and a row of the terms that multiply cos μφ and sin μφ.
  void clear_terms(Index rows, Index last_order);
  void add_terms(const Vector& components, Index rank, Index row);
  void add_components(Index row, Index rank, Vector& components) const;
  // Between the terms and the even and odd parts.
  void synthesise(Index first_row, Index first_order, Matrix& values);
  void analyse(Index first_row, Index rows, Index last_order);

  int max_rank_;
  std::span<const double> azimuths_;
  Index pairs_ = 0;  // So many azimuths at the end mirror those from the second on, and have no factors of their own.
  Matrix cosines_;   // From order 0.
  Matrix sines_;     // From order 1.
  Vector legendre_;  // P_λμ at LegendreRecurrence::start(λ) + μ.
  Matrix cosine_terms_;
  Matrix sine_terms_;
  Matrix even_;
  Matrix odd_;
};

}  // namespace spintomo::detail
