#include "spintomo/analysis/state_functions.h"

#include <numbers>

#include "analysis/fisher.h"
#include "analysis/spin_probes.h"
#include "basis/gains.h"
#include "sphere/harmonic_transform.h"
#include "spintomo/error.h"
#include "spintomo/sphere/axes.h"
#include "support/bounded_cache.h"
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

// |W| has kinks, so it needs a finer grid than W does.
struct FineGrid {
  explicit FineGrid(const Axes& axes)
      : transform(axes.directions), weights(Eigen::Map<const Vector>(axes.weights.data(), std::ssize(axes.weights))) {}
  std::size_t bytes() const { return 32 * static_cast<std::size_t>(weights.size()); }

  detail::HarmonicTransform transform;
  Vector weights;
};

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
  static detail::BoundedCache<int, FineGrid> grids(32U << 20U);
  const int fineness = std::min(2 * rho.max_rank() + 16, Spin::kMaxTwoJ);
  const auto grid =
      grids.get(fineness, [&] { return std::make_shared<const FineGrid>(gauss_axes(Spin::from_two_j(fineness))); });
  const Vector values = grid->transform.summed(rho.scaled(detail::wigner_gains(rho.spin())).components());
  return rho.spin().dimension() * (-values).cwiseMax(0).dot(grid->weights);
}

}  // namespace spintomo
