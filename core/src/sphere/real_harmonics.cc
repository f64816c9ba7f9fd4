#include "sphere/real_harmonics.h"

#include <bit>
#include <numbers>
#include <vector>

#include "spintomo/work_scope.h"
#include "support/bounded_cache.h"

namespace spintomo::detail {
namespace {

// Overwrites `older`, rank λ−2, with rank λ. Entries above a rank's last order are zero.
void advance(const LegendreRecurrence& recurrence, int rank, double cosine, double sine, const double* old,
             double* older) {
  if (rank == 0) {
    older[0] = kLegendreScale;
    return;
  }
  const double* up = &recurrence.up[LegendreRecurrence::start(rank)];
  const double* down = &recurrence.down[LegendreRecurrence::start(rank)];
  kernels::next_legendre_rank(rank, up, down, cosine, old, older);
  const double start = recurrence.diagonal[rank] * sine * old[rank - 1];
  older[rank] = std::abs(start) < kNegligibleStart ? 0 : start;
}

}  // namespace

LegendreRecurrence::LegendreRecurrence(int max_rank)
    : up(Vector::Zero(start(max_rank + 1))), down(Vector::Zero(up.size())), diagonal(Vector::Ones(max_rank + 1)) {
  for (int rank = 1; rank <= max_rank; ++rank) {
    diagonal[rank] = -std::sqrt((2.0 * rank - 1) / (2.0 * rank));
    for (int order = 0; order < rank; ++order) {
      const double norm = std::sqrt(rank * rank - order * order);
      up[start(rank) + order] = (2 * rank - 1) / norm;
      down[start(rank) + order] = std::sqrt((rank - 1) * (rank - 1) - order * order) / norm;
    }
  }
}

std::shared_ptr<const LegendreRecurrence> LegendreRecurrence::reaching(int max_rank) {
  static BoundedCache<int, LegendreRecurrence> cache(48U << 20U);
  const int size = static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::max(max_rank, 16))));
  return cache.get(size, [size] { return std::make_shared<const LegendreRecurrence>(size); });
}

void for_each_legendre_rank(const LegendreRecurrence& recurrence, double theta, int max_rank,
                            const std::function<void(int, const Eigen::Ref<const Vector>&)>& visit) {
  Matrix state = Matrix::Zero(max_rank + 1, 3);
  const double cosine = std::cos(theta);
  const double sine = std::sin(theta);
  for (int rank = 0; rank <= max_rank; ++rank) {
    double* current = state.col(rank % 2).data();
    advance(recurrence, rank, cosine, sine, state.col(1 - rank % 2).data(), current);
    kernels::unscale_legendre(rank + 1, current, state.col(2).data());
    visit(rank, state.col(2).head(rank + 1));
  }
}

Matrix azimuth_factors(std::span<const double> azimuths, int max_order) {
  Matrix factors(rank_size(max_order), std::ssize(azimuths));
  for (Index k = 0; k < factors.cols(); ++k) {
    const double step_cosine = std::cos(azimuths[k]);
    const double step_sine = std::sin(azimuths[k]);
    double cosine = std::numbers::sqrt2;
    double sine = 0;
    factors(0, k) = 1;
    for (Index order = 1; order <= max_order; ++order) {
      factors(2 * order - 1, k) = cosine * step_cosine - sine * step_sine;
      factors(2 * order, k) = sine = sine * step_cosine + cosine * step_sine;
      cosine = factors(2 * order - 1, k);
    }
  }
  return factors;
}

void for_each_harmonic_rank(std::span<const Direction> directions, int first_rank, int last_rank,
                            const std::function<void(int, const Eigen::Ref<const Matrix>&)>& visit) {
  const Index count = std::ssize(directions);
  const auto recurrence = LegendreRecurrence::reaching(last_rank);
  std::vector<double> azimuths;
  std::vector<double> cosines;
  std::vector<double> sines;
  for (const Direction& direction : directions) {
    azimuths.push_back(direction.phi);
    cosines.push_back(std::cos(direction.theta));
    sines.push_back(std::sin(direction.theta));
  }
  const Matrix factors = azimuth_factors(azimuths, last_rank);
  Matrix old = Matrix::Zero(last_rank + 1, count);
  Matrix current = old;
  Matrix harmonics(rank_size(last_rank), count);
  Vector legendre(last_rank + 1);
  for (int rank = 0; rank <= last_rank; ++rank) {
    WorkScope::check();
    old.swap(current);
    for (Index k = 0; k < count; ++k) {
      advance(*recurrence, rank, cosines[k], sines[k], &old(0, k), &current(0, k));
      if (rank < first_rank) continue;
      kernels::unscale_legendre(rank + 1, &current(0, k), legendre.data());
      const double* factor = &factors(0, k);
      double* out = &harmonics(0, k);
      out[0] = legendre[0];
      for (Index order = 1; order <= rank; ++order) {
        const double value = legendre[order];
        out[2 * order - 1] = value * factor[2 * order - 1];
        out[2 * order] = value * factor[2 * order];
      }
    }
    if (rank >= first_rank) visit(rank, harmonics.topRows(rank_size(rank)));
  }
}

// The function's complex components are c_μ = (a_μ − i b_μ)/√2 and c_0 = a_0, and a turn changes them by −i L c.
Vector turning_of_rank(const Eigen::Ref<const Vector>& components, int about) {
  const Index rank = components.size() / 2;
  const auto at = [&](Index order) {
    if (order == 0 || order > rank) return Complex(order == 0 ? std::numbers::sqrt2 * components[0] : 0);
    return Complex(components[2 * order - 1], -components[2 * order]);
  };
  const auto ladder = [rank](Index order) {
    return std::sqrt(static_cast<double>((rank + order) * (rank - order + 1)));
  };
  Vector change = Vector::Zero(components.size());
  for (Index order = 0; order <= rank && rank > 0; ++order) {
    Complex rate = Complex(0, -static_cast<double>(order)) * at(order);
    if (about < 2) {
      const Complex raised = ladder(order) * (order == 0 ? -std::conj(at(1)) : at(order - 1));
      const Complex lowered = ladder(order + 1) * at(order + 1);
      rate = about == 0 ? Complex(0, -0.5) * (raised + lowered) : 0.5 * (lowered - raised);
    }
    change[std::max<Index>(2 * order - 1, 0)] = order == 0 ? rate.real() / std::numbers::sqrt2 : rate.real();
    if (order > 0) change[2 * order] = -rate.imag();
  }
  return change;
}

Vector real_harmonics(Direction direction, int max_rank) {
  Vector components(component_count(max_rank));
  for_each_harmonic_rank({&direction, 1}, 0, max_rank, [&](int rank, const Eigen::Ref<const Matrix>& harmonics) {
    components.segment(rank_start(rank), rank_size(rank)) = harmonics.col(0);
  });
  return components;
}

}  // namespace spintomo::detail
