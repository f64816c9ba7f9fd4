#include "plan/criterion.h"

namespace spintomo::detail {

// With y = I⁻¹a, an axis's moments u = Xy and its score g = C⁻¹u, the variance falls by 2g·u − gᵀCg for each share
// that the axis gets. As that is stationary in y and g, its change with the axis gives the slope in the angles too.
double criterion(const Experiment& experiment, const Allocation& allocation, double ridge, std::vector<Aim>& aims,
                 Matrix& slopes) {
  constexpr double kDifferenceAngle = 1e-6;
  std::vector<AxisView> views = {AxisView(experiment, allocation.axes)};
  for (double Direction::*angle : {&Direction::theta, &Direction::phi}) {
    std::vector<Direction> moved = allocation.axes;
    for (Direction& axis : moved) axis.*angle += kDifferenceAngle;
    views.emplace_back(experiment, moved);
  }
  const Information information(experiment, views[0], allocation.shares, ridge);
  double value = 0;
  Matrix gains = Matrix::Zero(3, allocation.shares.size());
  for (Aim& aim : aims) {
    information.solve(aim.probes, aim.solved);
    const double variance = aim.probes.cwiseProduct(aim.solved).sum();
    value += aim.weight * std::log(variance);
    for (const auto& solved : aim.solved.colwise()) {
      const Matrix influence = information.whitened(views[0].moments(solved));
      const Matrix scores = inner_product(experiment.to_moments, influence);
      for (Index v = 0; v < 3; ++v) {
        const Matrix weighted = scores.cwiseProduct(views[v].probabilities());
        gains.row(v) += aim.weight / variance *
                        (2 * influence.cwiseProduct(views[v].moments(solved)).colwise().sum() -
                         weighted.cwiseProduct(scores).colwise().sum() + weighted.colwise().sum().cwiseAbs2());
      }
    }
  }
  slopes.resize(3, gains.cols());
  slopes.topRows(2) =
      (gains.bottomRows(2).rowwise() - gains.row(0)) * (-allocation.shares / kDifferenceAngle).asDiagonal();
  slopes.row(2) = -gains.row(0);
  return std::isfinite(value) ? value : INFINITY;
}

}  // namespace spintomo::detail
