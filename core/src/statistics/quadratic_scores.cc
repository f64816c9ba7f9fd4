#include "statistics/quadratic_scores.h"

namespace spintomo::detail {

QuadraticScores::QuadraticScores(const LinearFit& fit, std::span<const Index> axes, const BlockFrequencies& frequencies,
                                 std::span<const WeightedMean> means)
    : table_(std::ssize(axes), kernels::kQuadraticColumns), roots_(3, std::ssize(axes)) {
  const Vector u = fit.to_moments.row(1);
  const Vector v = fit.to_moments.row(2);
  parabola_ = {static_cast<double>(u.size() - 1) / 2, u[0], v[0], v.minCoeff()};
  // With an even number of levels, the vertex lies between the two in the middle.
  if (u.size() % 2 == 0) parabola_.v_middle -= (v[0] - v.minCoeff()) / (4 * std::pow(parabola_.j, 2) - 1);
  const Matrix measured = fit.moments.on(axes, 3);
  for (Index k = 0; k < table_.rows(); ++k) {
    const WeightedMean& mean = means[k];
    const kernels::PairMoments pair =
        kernels::pair_moments(u.size(), u.data(), v.data(), measured(1, k), measured(2, k), frequencies.col(k).data());
    const double second = mean.variance_factor;
    const double third = mean.third_factor;
    table_.row(k) << measured(1, k), measured(2, k), second * pair.uu, second * pair.uv, second * pair.vv,
        third * pair.uuu, third * pair.uuv, third * pair.uvv, third * pair.vvv, mean.step, mean.per_freedom;
    const double root = std::sqrt(pair.uu);
    const double link = root > 0 ? pair.uv / root : 0;
    roots_.col(k) = mean.sample_error * Eigen::Vector3d(root, link, std::sqrt(std::max(pair.vv - link * link, 0.0)));
  }
}

ScoreNoise QuadraticScores::noise_of(const Matrix& influence) const {
  Eigen::MatrixX2d factors = Eigen::MatrixX2d::Zero(table_.rows(), 2);
  factors.leftCols(influence.rows() - 1) = influence.bottomRows(influence.rows() - 1).transpose();
  ScoreNoise noise;
  noise.add_means(kernels::quadratic_noise(parabola_, {table_.rows(), table_.data()}, factors.col(0).data(),
                                           factors.col(1).data()));
  return noise;
}

Matrix QuadraticScores::factor_of(const Matrix& influence) const {
  Matrix factor(2, roots_.cols());
  for (Index k = 0; k < factor.cols(); ++k) {
    const double of_v = influence.rows() > 2 ? influence(2, k) : 0;
    factor(0, k) = influence(1, k) * roots_(0, k) + of_v * roots_(1, k);
    factor(1, k) = of_v * roots_(2, k);
  }
  return factor;
}

}  // namespace spintomo::detail
