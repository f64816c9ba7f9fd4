#include "analysis/curvature.h"

#include <numbers>
#include <random>

namespace spintomo::detail {

Matrix low_rank_errors(const NoiseSurvey& survey) {
  // The rows of a Hadamard matrix: each column stirs all directions at once, and the rows are orthogonal.
  constexpr Index kCount = 16;
  const auto [values, vectors] = symmetric_spectrum(survey.low_covariance);
  constexpr std::array<unsigned, 9> kRows = {1, 2, 4, 8, 15, 7, 11, 13, 14};
  const Matrix signs = Matrix::NullaryExpr(values.size(), kCount, [&](Index row, Index column) {
    return std::popcount(kRows[row] & static_cast<unsigned>(column)) % 2 == 0 ? 1 : -1;
  });
  return product(vectors * values.cwiseMax(0).cwiseSqrt().asDiagonal(), signs);
}

Matrix resampled_errors(const Sample& sample) {
  constexpr Index kCount = 24;
  const Design& design = sample.design();
  const auto frequencies = frequency_matrix(sample.data);
  Matrix noise = sample.fit.residuals();
  std::mt19937_64 engine(1);
  std::vector<Vector> errors;
  for (Index draw = 0; draw < kCount; ++draw) {
    Vector weights = design.weights();
    for (Index axis = 0; axis < design.size(); ++axis) {
      const std::uint64_t random = engine();
      if (random % 2 == 0) weights[axis] = -weights[axis];
      if (!sample.shows_variance(axis)) {
        weights[axis] /= std::sqrt(std::max(sample.slack(axis).mean(), 0.1));
        continue;
      }
      Index level = 0;
      for (double left = static_cast<double>(random >> 11U) * 0x1p-53;
           level + 1 < frequencies.rows() && left >= frequencies(level, axis); ++level)
        left -= frequencies(level, axis);
      noise.col(axis) =
          (sample.fit.to_moments.col(level) - sample.fit.moments.col(axis)) / std::sqrt(sample.shots(axis) - 1);
    }
    errors.push_back(design.transform().by_rank_adjoint(noise, weights));
  }
  design.solve(errors);
  return Matrix::NullaryExpr(errors[0].size(), kCount, [&](Index row, Index column) { return errors[column][row]; });
}

Curvature curvature_of(const StateFunction& function, const Vector& at, const Matrix& errors) {
  // Probing somewhat further out than the typical error also finds a kink that is merely near.
  constexpr double kReach = 1.5;
  const double centre = function(at);
  Vector even(errors.cols());
  Vector moved;
  for (Index k = 0; k < even.size(); ++k) {
    const double ahead = function(moved = at + kReach * errors.col(k));
    even[k] = ((ahead + function(moved = at - kReach * errors.col(k))) / 2 - centre) / (kReach * kReach);
  }
  return {even.mean(), std::sqrt(even.cwiseAbs2().mean()), std::sqrt((even.array() - even.mean()).square().mean())};
}

Vector gradient_of(const StateFunction& function, const Vector& at) {
  const double step = 1e-7 * at.norm();
  Vector gradient = Vector::Zero(at.size());
  for (Index c = 1; c < at.size(); ++c) {
    const Vector move = step * Vector::Unit(at.size(), c);
    gradient[c] = (function(at + move) - function(at - move)) / (2 * step);
  }
  return gradient;
}

}  // namespace spintomo::detail
