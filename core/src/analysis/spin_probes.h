#pragma once

#include <array>
#include <memory>
#include <utility>

#include "spintomo/analysis/state_functions.h"

namespace spintomo::detail {

// A probe is the multipole components of an observable, so that its dot product with ρ's is the expectation value.

/// The dot product over the ranks that both vectors have.
inline double expectation(const Vector& probe, const Vector& components) {
  const Index size = std::min(probe.size(), components.size());
  return probe.head(size).dot(components.head(size));
}

/// Two unit vectors at right angles to `axis` and to each other.
std::pair<Eigen::Vector3d, Eigen::Vector3d> directions_across(const Eigen::Vector3d& axis);

/// The probes that every analysis of one spin uses.
class SpinProbes {
 public:
  explicit SpinProbes(Spin spin);
  static std::shared_ptr<const SpinProbes> of(Spin spin);
  std::size_t bytes() const { return 3 * sizeof(double) * static_cast<std::size_t>(parity.size()); }

  SpinMoments moments(const Vector& components) const;
  /// The probe of the symmetrised product of u·J and v·J.
  Vector product(const Eigen::Vector3d& u, const Eigen::Vector3d& v) const;

  /// These reach rank 2, or rank 1 at spin 1/2.
  std::array<Vector, 3> mean;
  std::array<std::array<Vector, 3>, 3> second;
  /// (−1)^(j − Jz)
  Vector parity;
  /// ⟨j|ρ|−j⟩
  Vector coherence_re;
  Vector coherence_im;

 private:
  // `mean` and the lower triangle of `second`, as rows that are padded to rank 2.
  Eigen::Matrix<double, 9, 9> low_ = Eigen::Matrix<double, 9, 9>::Zero();
};

}  // namespace spintomo::detail
