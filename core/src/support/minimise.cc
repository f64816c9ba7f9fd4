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

struct Termination {
  double tolerance = 0;
  double rounding = 0;
  int most_evaluations = 0;
};

double descend(const Objective& objective, Vector& point, double first_step, Termination termination,
               const std::function<bool()>& enough) {
  constexpr double kArmijoShare = 1e-4;
  const auto [tolerance, rounding, most_evaluations] = termination;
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
      const double least_change = kArmijoShare * gradient.dot(step);
      const bool is_lost_in_rounding = std::abs(next - value) < rounding;
      if (is_lost_in_rounding ? (gradient + next_gradient).dot(step) / 2 <= least_change : next <= value + least_change)
        break;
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

}  // namespace

double minimise(const Objective& objective, Vector& point, double first_step, double tolerance, int most_evaluations,
                const std::function<bool()>& enough) {
  return descend(objective, point, first_step, {.tolerance = tolerance, .most_evaluations = most_evaluations}, enough);
}

void minimise_by_slopes(const Objective& objective, Vector& point, double first_step, double rounding,
                        int most_evaluations, const std::function<bool()>& enough) {
  descend(objective, point, first_step, {-rounding, rounding, most_evaluations}, enough);
}

}  // namespace spintomo::detail
