#include "statistics/entanglement.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "support/dense.h"

namespace spintomo::detail {
namespace {

// Larger groups take too long to try.
constexpr double kLargestGroupSpin = 4096;
// A figure must pass its limit by more than rounding.
constexpr double kLeastExcess = 1e-9;

// The largest whole number from 0 to `most` that passes, where none passes after one that does not.
double last_passing(double most, const std::function<bool(double)>& passes) {
  double good = 0;
  double bad = 1;
  while (bad <= most && passes(bad)) {
    good = bad;
    bad *= 2;
  }
  bad = std::min(bad, std::floor(most) + 1);
  while (bad - good > 1) {
    const double middle = std::floor(std::midpoint(good, bad));
    if (passes(middle)) {
      good = middle;
    } else {
      bad = middle;
    }
  }
  return good;
}

// Whether Jz² − μJx of the whole spin j has no eigenvalue up to `energy`, which shows in the signs of its pivots
// (Sturm). The lowest state is even in m, and no wider than a coherent state, whose variance is j/2.
bool lies_above(double j, double mu, double energy) {
  const auto last = static_cast<int>(std::min(j, 8 * std::sqrt(j) + 10));
  double pivot = static_cast<double>(last) * last - energy;
  for (int m = last - 1; m >= 0 && pivot > 0; --m) {
    const double square_element = mu * mu * (j * (j + 1) - m * (m + 1)) / 4;
    const int neighbours = m == 0 ? 2 : 1;
    pivot = m * m - energy - neighbours * square_element / pivot;
  }
  return pivot > 0;
}

// Of Jz² − μJx, by bisection between −μj and the coherent state's energy.
double ground_energy(double j, double mu) {
  constexpr int kHalvings = 40;
  double low = -mu * j;
  double high = low + j / 2;
  for (int step = 0; step < kHalvings; ++step) {
    const double middle = std::midpoint(low, high);
    if (lies_above(j, mu, middle)) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return low;
}

// Whether no spin j has so small a variance with so long a mean. Each μ gives a tangent of the curve, and the height
// above the tangent is concave in μ, so a golden-section search finds the best.
bool is_below_curve(double j, double variance, double mean) {
  constexpr int kSections = 25;
  constexpr double kGoldenInset = 0.382;
  const auto height = [&](double log_mu) {
    const double mu = std::exp(log_mu);
    return ground_energy(j, mu) + mu * mean - variance;
  };
  // The curve bends between μ = 1/j and μ = j, and is within rounding of its ends far beyond those.
  double right = std::log(j) + 12;
  double left = -right;
  for (int step = 0; step < kSections; ++step) {
    const double inset = kGoldenInset * (right - left);
    const double first = height(left + inset);
    const double second = height(right - inset);
    if (std::max(first, second) > kLeastExcess * j) return true;
    if (first < second) {
      left += inset;
    } else {
      right -= inset;
    }
  }
  return false;
}

// The largest Schmidt weight between `size` particles and the rest. A Dicke state shares its excitations between the
// two sides with hypergeometric chances.
double schmidt_weight(const Ket& ket, Index size) {
  const Index particles = ket.size() - 1;
  Vector log_factorials = Vector::Zero(ket.size());
  for (Index n = 2; n <= particles; ++n) log_factorials[n] = log_factorials[n - 1] + std::log(n);
  const auto log_choose = [&](Index n, Index k) {
    return log_factorials[n] - log_factorials[k] - log_factorials[n - k];
  };
  const Operator amplitudes = Operator::NullaryExpr(size + 1, particles - size + 1, [&](Index here, Index there) {
    const double ways = log_choose(size, here) + log_choose(particles - size, there);
    return ket[here + there] * std::exp((ways - log_choose(particles, here + there)) / 2);
  });
  return hermitian_eigenvalues(operator_product(amplitudes, amplitudes.adjoint())).maxCoeff();
}

}  // namespace

double depth_from_fidelity(const Ket& ket, double fidelity) {
  const Index particles = ket.size() - 1;
  std::vector<bool> rules_out(particles);
  for (Index size = 1; size <= particles / 2; ++size) {
    rules_out[size] = fidelity * (1 - kLeastExcess) > schmidt_weight(ket, size);
    rules_out[particles - size] = rules_out[size];
  }
  Index longest = 0;
  for (Index size = 1, in_a_row = 0; size < particles; ++size) {
    in_a_row = rules_out[size] ? in_a_row + 1 : 0;
    longest = std::max(longest, in_a_row);
  }
  return static_cast<double>(longest + 1);
}

double depth_from_cat_fidelity(double particles, double fidelity) {
  return fidelity * (1 - kLeastExcess) > 0.5 ? particles : 1;
}

double depth_from_fisher(double particles, double fisher_information) {
  const auto exceeds_groups_of = [&](double size) {
    const double groups = std::floor(particles / size);
    const double rest = particles - groups * size;
    return fisher_information * (1 - kLeastExcess) > groups * size * size + rest * rest;
  };
  return 1 + last_passing(particles - 1, exceeds_groups_of);
}

double depth_from_squeezing(double particles, double variance, double length) {
  const double contrast = std::min(2 * length / particles, 1.0);
  // Single particles have the curve of ξ² = 1.
  if (!(4 * variance / particles < contrast * contrast * (1 - kLeastExcess))) return 1;
  const auto exceeds_groups_of_spin = [&](double j) {
    return is_below_curve(j, 2 * j * variance / particles, j * contrast);
  };
  const double spin = last_passing(std::min((particles - 1) / 2, kLargestGroupSpin), exceeds_groups_of_spin);
  return std::min(particles, std::max(2.0, 2 * spin + 1));
}

}  // namespace spintomo::detail
