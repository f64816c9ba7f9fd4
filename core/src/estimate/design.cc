#include "estimate/design.h"

#include <numeric>

#include "sphere/real_harmonics.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

double rounding_step(std::span<const Direction> directions, double Direction::*angle) {
  double step = 1;
  for (const Direction& direction : directions) {
    step = std::min(step, decimal_step(direction.*angle));
    if (step == 0) break;
  }
  // Angles like 0.5 and 2 are chosen, not rounded; and 1.57 is within 0.002 of what it stands for.
  return step > 0.05 ? 0 : std::min(step, 0.002);
}

}  // namespace

double rounding_of_angles(std::span<const Direction> directions) {
  return std::max(rounding_step(directions, &Direction::theta), rounding_step(directions, &Direction::phi));
}

// Turning the axes by δ lifts a zero eigenvalue to about δ²λ/4, however many axes there are.
double blind_below(double rounding, int rank) {
  const double ideal = 1.0 / static_cast<double>(rank_size(rank));
  return std::max(1e-13, std::min(rounding * rounding * rank / 4, 0.01 * ideal));
}

Vector Design::determined_part(const Vector& probe) const {
  if (determined_parameters() == space().start(max_rank_ + 1)) return probe;
  Vector solved = probe;
  solved[0] = 0;
  solve({&solved, 1});
  Vector part = map().adjoint(map().forward(solved), weights_);
  part[0] = probe[0];
  return part;
}

Vector Design::fit(const Matrix& moments) const {
  Vector coefficients = map().adjoint(moments, weights_);
  solve({&coefficients, 1});
  return coefficients;
}

double Design::dot(const Matrix& first, const Matrix& second) const {
  const Index ranks = std::min(first.rows(), second.rows());
  double sum = 0;
  for (Index axis = 0; axis < weights_.size(); ++axis)
    sum += weights_[axis] * std::inner_product(&first.coeffRef(0, axis), &first.coeffRef(0, axis) + ranks,
                                               &second.coeffRef(0, axis), 0.0);
  return sum;
}

std::shared_ptr<const Leverage> Design::leverage() const {
  {
    const std::lock_guard lock(leverage_mutex_);
    if (leverage_) return leverage_;
  }
  auto made = std::make_shared<const Leverage>(make_leverage(1e11));
  const std::lock_guard lock(leverage_mutex_);
  return leverage_ = std::move(made);
}

}  // namespace spintomo::detail
