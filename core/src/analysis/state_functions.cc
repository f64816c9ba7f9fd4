#include "spintomo/analysis/state_functions.h"

#include <bit>
#include <numbers>

#include "analysis/fisher.h"
#include "analysis/spin_probes.h"
#include "basis/gains.h"
#include "sphere/order_table.h"
#include "spintomo/error.h"
#include "spintomo/sphere/axes.h"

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
  return detail::SpinProbes::of(rho.spin())->moments(rho.components());
}

std::optional<double> squeezing_db(Spin spin, const SpinMoments& moments) {
  if (moments.mean.norm() < 1e-6 * spin.j()) return std::nullopt;
  const auto [u, v] = detail::directions_across(moments.mean);
  const double uu = u.dot(moments.second * u);
  const double vv = v.dot(moments.second * v);
  const double least = (uu + vv) / 2 - std::hypot((uu - vv) / 2, u.dot(moments.second * v));
  if (!(least > 0)) return std::nullopt;
  return 10 * std::log10(spin.two_j() * least / moments.mean.squaredNorm());
}

FisherInformation fisher_information(const Operator& rho) {
  check_same_shape(rho, rho);
  return detail::FisherAnalysis(rho).best();
}

double wigner_negativity(const Multipoles& rho) {
  // |W| has kinks, so it needs a finer grid than W does, and then the midpoint rule is as good as any.
  const Index rings = std::clamp<Index>(static_cast<Index>(std::bit_ceil(2U * rho.spin().dimension() + 8)), 32, 2048);
  const Eigen::ArrayXd thetas = Eigen::ArrayXd::LinSpaced(rings, 0.5, static_cast<double>(rings) - 0.5) *
                                (std::numbers::pi / static_cast<double>(rings));
  const Vector values = detail::sum_on_rings(rho.scaled(detail::wigner_gains(rho.spin())).components(),
                                             {thetas.data(), static_cast<std::size_t>(rings)}, 2 * rings);
  const Vector weights = thetas.sin();
  const Vector negative = Eigen::Map<const Matrix>(values.data(), 2 * rings, rings).cwiseMin(0).colwise().mean();
  return std::abs(rho.spin().dimension() * negative.dot(weights) / weights.sum());
}

}  // namespace spintomo
