#pragma once

// What the tests of ⟨J⟩ and its covariance share.

#include "statistics/spin_evidence.h"
#include "support/sampling.h"

namespace spintomo::oracle {

/// Three orthogonal directions in general position, the first of which a mean spin is to lie along.
struct Triad {
  /// `squeezed` has that polar angle, and the azimuth 0.7.
  explicit Triad(double theta = 1.1)
      : along(-std::sin(0.7), std::cos(0.7), 0),
        squeezed(Direction{theta, 0.7}.unit_vector().data()),
        stretched(Direction{theta + kPi / 2, 0.7}.unit_vector().data()) {}

  Eigen::Vector3d along;
  Eigen::Vector3d squeezed;
  Eigen::Vector3d stretched;
};

/// The nine numbers of Σ = (uvᵀ + vuᵀ)/2.
inline Vector tensor_of(const Eigen::Vector3d& u, const Eigen::Vector3d& v) {
  Vector numbers = Vector::Zero(detail::kSpinNumbers);
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) numbers[detail::covariance_index(a, b)] = (u[a] * v[b] + u[b] * v[a]) / 2;
  }
  return numbers;
}

inline Vector numbers_of(const Triad& triad, double length, double least, double greatest, double along = 1) {
  return length * detail::mean_weights(triad.along) + least * tensor_of(triad.squeezed, triad.squeezed) +
         greatest * tensor_of(triad.stretched, triad.stretched) + along * tensor_of(triad.along, triad.along);
}

/// Complete evidence of 100 particles, whose noise is normal and has these independent parts.
inline detail::SpinEvidence evidence_of(const Vector& numbers, const std::vector<Vector>& errors) {
  constexpr Index kSize = detail::kSpinNumbers;
  Matrix covariance = Matrix::Zero(kSize, kSize);
  for (const Vector& error : errors) covariance += detail::outer_product(error, error);
  detail::SpinEvidence evidence{100, numbers, Matrix::Zero(kSize, kSize), Matrix::Identity(kSize, kSize)};
  evidence.noise = [covariance](const std::vector<Vector>& sums) {
    detail::SpinEvidence::Noise noise{covariance, {}};
    for (const Vector& sum : sums) {
      const double error = std::sqrt(std::abs(detail::bilinear(sum, covariance, sum)));
      noise.errors.emplace_back(Interval{error, -kZ * error - 1e-12, kZ * error + 1e-12});
    }
    return noise;
  };
  return evidence;
}

/// The standard error and the ends, each within that share.
inline auto is_interval(double standard_error, double low, double high, double share = 1e-5) {
  return testing::Optional(AllOf(testing::Field("error", &Interval::standard_error, close_to(standard_error, share)),
                                 testing::Field("low", &Interval::low, close_to(low, share)),
                                 testing::Field("high", &Interval::high, close_to(high, share))));
}

}  // namespace spintomo::oracle

namespace spintomo {
using oracle::is_interval;
using oracle::tensor_of;

inline std::ostream& operator<<(std::ostream& out, const Interval& interval) {
  return out << interval.standard_error << " [" << interval.low << ", " << interval.high << ']';
}
}  // namespace spintomo
