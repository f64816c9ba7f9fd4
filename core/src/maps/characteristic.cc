#include "spintomo/maps/characteristic.h"

#include <numbers>

#include "sphere/harmonic_fit.h"
#include "spintomo/error.h"
#include "spintomo/maps/maps.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {
namespace {

// exp(imψ), with a row for each angle.
Eigen::MatrixXcd phase_table(Spin spin) {
  const Vector angles = characteristic_angles(spin);
  return Eigen::MatrixXcd::NullaryExpr(angles.size(), spin.dimension(), [&](Index k, Index level) {
    return std::polar(1.0, spin.m(level) * angles[k]);
  });
}

}  // namespace

Vector characteristic_angles(Spin spin) {
  const int count = spin.dimension() + 1;
  return Vector::LinSpaced(count, 0, count - 1) * (2 * std::numbers::pi / count);
}

Eigen::MatrixXcd characteristic_function(const Operator& rho, std::span<const Direction> axes) {
  const Matrix probabilities = tomogram(rho, axes);
  const Eigen::MatrixXcd phases = phase_table(Spin::from_dimension(rho.rows()));
  Eigen::MatrixXcd samples(phases.rows(), probabilities.cols());
  samples.real() = detail::product(phases.real(), probabilities);
  samples.imag() = detail::product(phases.imag(), probabilities);
  return samples;
}

Operator state_from_characteristic(Spin spin, const Eigen::MatrixXcd& samples, const Axes& quadrature) {
  const Vector angles = characteristic_angles(spin);
  if (samples.rows() != angles.size() || samples.cols() != std::ssize(quadrature.directions) || !samples.allFinite()) {
    throw InvalidInput(
        detail::text("give finite samples for ", angles.size(), " angles and ", quadrature.directions.size(), " axes"));
  }
  Vector weights = Eigen::Map<const Vector>(quadrature.weights.data(), std::ssize(quadrature.weights));
  weights /= weights.sum();
  if (weights.size() != samples.cols() ||
      !detail::is_exact_quadrature(detail::HarmonicTransform(quadrature.directions), weights, spin.two_j())) {
    throw InvalidInput("the axes and their weights are not an exact quadrature for this spin; use gauss_axes");
  }
  // exp(−iψ n·J) = Σ_m e^(−imψ) Π(m, n), so the integral over ψ leaves a real weight for each dequantizer.
  const Vector measure =
      (angles / 2).array().sin().square() * (2.0 * spin.dimension() / static_cast<double>(angles.size()));
  const Eigen::MatrixXcd kernel = phase_table(spin).transpose() * measure.asDiagonal();
  Matrix values = detail::product(kernel.real(), samples.real());
  detail::add_product(values, kernel.imag(), samples.imag());
  return tomogram_adjoint(values * weights.asDiagonal(), quadrature.directions);
}

}  // namespace spintomo
