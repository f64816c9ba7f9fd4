#include "spintomo/sphere/harmonics.h"

#include <utility>

#include "sphere/real_harmonics.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

Complex racah_harmonic(int rank, int order, Direction direction) {
  Spin::from_two_j(std::max(rank, 1)).check_rank(rank, order);
  check_direction(direction);
  const auto recurrence = detail::LegendreRecurrence::reaching(rank);
  const int size = std::abs(order);
  double current = detail::kLegendreScale;
  for (int step = 1; step <= size; ++step) current *= recurrence->diagonal[step] * std::sin(direction.theta);
  if (std::abs(current) < detail::kNegligibleStart) return 0;
  const double cosine = std::cos(direction.theta);
  double previous = 0;
  for (int step = size + 1; step <= rank; ++step) {
    const Index at = detail::LegendreRecurrence::start(step) + size;
    previous = std::exchange(current, recurrence->up[at] * cosine * current - recurrence->down[at] * previous);
  }
  const double sign = order < 0 && size % 2 == 1 ? -1 : 1;
  return sign * current / detail::kLegendreScale * std::polar(1.0, order * direction.phi);
}

Vector legendre_polynomials(int max_rank, double x) {
  Spin::from_two_j(std::max(max_rank, 1)).check_rank(max_rank);
  Vector values = Vector::Ones(max_rank + 1);
  for (int rank = 1; rank <= max_rank; ++rank) {
    values[rank] = ((2 * rank - 1) * x * values[rank - 1] - (rank > 1 ? (rank - 1) * values[rank - 2] : 0)) / rank;
  }
  return values;
}

}  // namespace spintomo
