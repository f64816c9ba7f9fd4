#include "support/minimise.h"

#include <deque>

#include "spintomo/work_scope.h"

namespace spintomo::detail {

double minimise(const Objective& objective, Vector& point, double first_step, double tolerance, int most_evaluations,
                const std::function<bool()>& enough) {
  const std::size_t memory = point.size() > 1'000'000 ? 3 : 8;
  struct Secant {
    Vector step;
    Vector change;
    double product;
  };
  std::deque<Secant> secants;
  Vector gradient;
  Vector next_gradient;
  double value = objective(point, gradient);
  for (int evaluations = 1, idle = 0; std::isfinite(value) && gradient.norm() > 0 && idle < 3;) {
    Vector step = -gradient;
    std::vector<double> shares(secants.size());
    for (std::size_t k = secants.size(); k-- > 0;)
      step -= (shares[k] = secants[k].step.dot(step) / secants[k].product) * secants[k].change;
    step *=
        secants.empty() ? first_step / gradient.norm() : secants.back().product / secants.back().change.squaredNorm();
    for (std::size_t k = 0; k < secants.size(); ++k)
      step += (shares[k] - secants[k].change.dot(step) / secants[k].product) * secants[k].step;

    double next = 0;
    for (int halvings = 0;; step /= 2) {
      WorkScope::check();
      if (evaluations++ >= most_evaluations || halvings++ > 30) return value;
      next = objective(point + step, next_gradient);
      if (next <= value + 1e-4 * gradient.dot(step)) break;
    }
    point += step;
    idle = value - next < tolerance ? idle + 1 : 0;
    value = next;
    if (enough && enough()) break;
    const double product = step.dot(next_gradient - gradient);
    if (product > 0) secants.push_back({step, next_gradient - gradient, product});
    if (secants.size() > memory) secants.pop_front();
    gradient = next_gradient;
  }
  return value;
}

}  // namespace spintomo::detail
