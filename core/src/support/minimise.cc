#include "support/minimise.h"

#include <deque>

#include "kernels/kernels.h"
#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

struct Secant {
  Vector step;
  Vector change;
  double product;
  double scale;
};

// The two-loop recursion. Each pass over the vectors also makes the dot product that the next one needs.
Vector newton_step(const std::deque<Secant>& secants, const Vector& gradient) {
  Vector step = -gradient;
  const auto add_then_dot = [&step](double factor, const Vector& added, const Vector& other) {
    return kernels::add_then_dot(step.size(), factor, added.data(), step.data(), other.data());
  };
  std::vector<double> shares(secants.size());
  double dot = secants.back().step.dot(step);
  for (std::size_t k = secants.size(); k-- > 0;) {
    shares[k] = dot / secants[k].product;
    dot = add_then_dot(-shares[k], secants[k].change, k > 0 ? secants[k - 1].step : secants[0].change);
  }
  step *= secants.back().scale;
  dot *= secants.back().scale;
  for (std::size_t k = 0; k < secants.size(); ++k) {
    dot = add_then_dot(shares[k] - dot / secants[k].product, secants[k].step,
                       k + 1 < secants.size() ? secants[k + 1].change : secants[k].step);
  }
  return step;
}

}  // namespace

double minimise(const Objective& objective, Vector& point, double first_step, double tolerance, int most_evaluations,
                const std::function<bool()>& enough) {
  const std::size_t memory = point.size() > 1'000'000 ? 3 : 8;
  std::deque<Secant> secants;
  Vector gradient;
  Vector next_gradient;
  Vector next_point;
  double value = objective(point, gradient);
  for (int evaluations = 1, idle = 0; std::isfinite(value) && !gradient.isZero(0) && idle < 3;) {
    Vector step = secants.empty() ? Vector(-first_step / gradient.norm() * gradient) : newton_step(secants, gradient);
    double next = 0;
    for (int halvings = 0;; step /= 2) {
      WorkScope::check();
      if (evaluations++ >= most_evaluations || halvings++ > 30) return value;
      next = objective(next_point = point + step, next_gradient);
      if (next <= value + 1e-4 * gradient.dot(step)) break;
    }
    point.swap(next_point);
    idle = value - next < tolerance ? idle + 1 : 0;
    value = next;
    if (enough && enough()) break;
    Vector change = next_gradient - gradient;
    const double product = step.dot(change);
    const double scale = product / change.squaredNorm();
    if (product > 0) secants.push_back({std::move(step), std::move(change), product, scale});
    if (secants.size() > memory) secants.pop_front();
    gradient.swap(next_gradient);
  }
  return value;
}

}  // namespace spintomo::detail
