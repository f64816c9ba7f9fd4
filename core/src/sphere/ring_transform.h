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
    Index first_rank = 0;
    Index last_rank = 0;
    /// Within a rank.
    Index width = 1;
  };

  /// One row a rank, and one column an azimuth.
  void by_rank(const Vector& components, const Support& support, Matrix& values);
  void add_adjoint(const Matrix& values, Vector& components);
  Vector summed(const Vector& components) const;
  void add_summed_adjoint(const Vector& values, Vector& components) const;

 private:
  int max_rank_;
  std::span<const double> azimuths_;
  Matrix factors_;
  Vector legendre_;  // P_λμ, laid out like the components.
  Matrix terms_;
};

}  // namespace spintomo::detail
