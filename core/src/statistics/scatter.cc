#include "statistics/scatter.h"

#include "statistics/distributions.h"

namespace spintomo::detail {

ClusterErrors::ClusterErrors(const RepeatSums& sums) : errors(Vector::Zero(sums.residuals.size())) {
  // A repeat whose residuals keep less than this share of its noise shows none of it.
  constexpr double kLeastShareKept = 1e-3;
  constexpr double kNegligibleShare = 1e-6;
  const double whole = sums.shares.sum();
  if (!(whole > 0)) return;
  // It is not zero for a score that looks beyond the fit, and is then a part of the estimate.
  const double common = sums.residuals.sum();
  double welch_sum = 0;
  for (Index r = 0; r < errors.size(); ++r) {
    const double share = sums.shares[r] / whole;
    concentration += share * share;
    if (share < kNegligibleShare) continue;
    const double kept = 1 - std::max(sums.absorbed[r] / sums.shares[r], share);
    if (kept < kLeastShareKept) {
      scatter.known = false;
      continue;
    }
    errors[r] = (sums.residuals[r] - share * common) / std::sqrt(kept);
    welch_sum += share * share / kept;
  }
  scatter.variance = errors.squaredNorm();
  scatter.freedom = std::max(1 / welch_sum, 1.0);
}

Matrix larger_covariance(const Matrix& first, const Matrix& second) {
  constexpr double kRounding = 1e-13;
  const Matrix sum = first + second;
  const Vector sizes = sum.diagonal().cwiseMax(1e-300).cwiseSqrt();
  const Matrix unscale = sizes.cwiseInverse().asDiagonal();
  const auto [values, vectors] = symmetric_spectrum(product(product(unscale, sum), unscale));
  const Vector roots = (values.array() > kRounding).select(values.array().sqrt(), 0);
  const Vector inverse_roots = (values.array() > kRounding).select(values.array().rsqrt(), 0);
  const Matrix whiten = product(unscale, vectors) * inverse_roots.asDiagonal();
  // In those units the two add up to 1, so they have the same eigenvectors.
  const auto [shares, axes] = symmetric_spectrum(inner_product(whiten, product(second, whiten)));
  const Matrix colour = product(sizes.asDiagonal() * vectors * roots.asDiagonal(), axes);
  const Vector larger = shares.array().max(1 - shares.array());
  return outer_product(colour * larger.asDiagonal(), colour);
}

Matrix with_ridge_on_turns(Matrix information, double of_noise) {
  const Eigen::Vector3d multiples_of_noise(30, 30, 3);
  information.diagonal() += (of_noise + 1e-12 * information.trace() + 1e-100) * multiples_of_noise;
  return information;
}

double caution_in_stopping(double freedom) { return student_95(freedom) / kZ95; }

double common_misfit_p_value(const Matrix& gram, const Vector& shares) {
  const Index groups = shares.size();
  Matrix centring = Matrix::Identity(groups, groups);
  centring.rowwise() -= shares.transpose();
  const Vector corrections = (1 - shares.array()).max(1e-12).rsqrt();
  centring *= corrections.asDiagonal();
  const Matrix scatter = inner_product(centring, product(gram, centring));
  if (!(scatter.trace() > 0)) return gram.sum() > 0 ? 0 : 1;
  const double directions = std::pow(scatter.trace(), 2) / scatter.squaredNorm();
  const double freedom = std::max(1 / shares.cwiseProduct(corrections).squaredNorm(), 1.0);
  return fisher_tail(gram.sum() / scatter.trace(), directions, directions * freedom);
}

}  // namespace spintomo::detail
