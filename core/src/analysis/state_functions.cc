#include "spintomo/analysis/state_functions.h"

#include "analysis/fisher.h"
#include "analysis/probes.h"
#include "spintomo/error.h"
#include "statistics/ellipse.h"
#include "support/dense.h"

namespace spintomo {
namespace {

void check_same_shape(const Operator& rho, const Operator& sigma) {
  if (rho.rows() != rho.cols() || sigma.rows() != rho.rows() || sigma.cols() != rho.rows() || rho.size() == 0) {
    throw InvalidInput("the two states must be square matrices of one size");
  }
}

// The root of an eigenvalue that is only rounding error would be 1e-8.
Vector roots_of(const Vector& eigenvalues) {
  return (eigenvalues.array() > 1e-15 * static_cast<double>(eigenvalues.size()) * eigenvalues.maxCoeff())
      .select(eigenvalues.array().max(0).sqrt(), 0);
}

}  // namespace

double fidelity(const Operator& rho, const Operator& sigma) {
  check_same_shape(rho, sigma);
  const auto [values, vectors] = detail::hermitian_spectrum(sigma);
  const Operator root = vectors * roots_of(values).asDiagonal();
  const double trace = roots_of(detail::hermitian_eigenvalues(
                                    detail::operator_product(root.adjoint(), detail::operator_product(rho, root))))
                           .sum();
  return trace * trace;
}

double trace_distance(const Operator& rho, const Operator& sigma) {
  check_same_shape(rho, sigma);
  return detail::hermitian_eigenvalues(rho - sigma).cwiseAbs().sum() / 2;
}

double purity(const Operator& rho) { return rho.squaredNorm(); }

double entropy(const Vector& eigenvalues) {
  double sum = 0;
  for (const double p : eigenvalues) sum -= p > 0 ? p * std::log(p) : 0;
  return std::max(sum, 0.0);
}

SpinMoments spin_moments(const Multipoles& rho) {
  const Vector numbers = detail::Probes::of(detail::StateSpace::one_spin(rho.spin()))->spin_numbers(rho.components());
  const Eigen::Vector3d mean = numbers.head<3>();
  return {mean, detail::covariance_in(numbers) + mean * mean.transpose()};
}

std::optional<double> squeezing_db(Spin spin, const SpinMoments& moments) {
  if (moments.mean.norm() < 1e-6 * spin.j()) return std::nullopt;
  const Eigen::Matrix3d s = moments.covariance();
  Vector numbers(detail::kSpinNumbers);
  numbers << moments.mean, s(0, 0), s(0, 1), s(0, 2), s(1, 1), s(1, 2), s(2, 2);
  const detail::Ellipse ellipse(numbers, std::nullopt);
  if (!(ellipse.least > 0)) return std::nullopt;
  return 10 * std::log10(spin.two_j() * ellipse.least / ellipse.square_length);
}

FisherInformation fisher_information(const Operator& rho) {
  check_same_shape(rho, rho);
  return detail::FisherAnalysis({rho}).best();
}

}  // namespace spintomo
