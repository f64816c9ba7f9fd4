#include "statistics/entanglement.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace spintomo::detail {
namespace {

constexpr double kLargestGroupSpin = 4096;
// A figure must pass its limit by more than rounding.
constexpr double kLeastExcess = 1e-9;

// The largest whole number from 0 to `most` that passes, where none passes after one that does not.
double last_passing(double most, const std::function<bool(double)>& passes) {
  double good = 0;
  double bad = 1;
  while (bad <= most && passes(bad)) bad = 2 * (good = bad);
  for (bad = std::min(bad, std::floor(most) + 1); bad - good > 1;) {
    const double middle = std::floor((good + bad) / 2);
    (passes(middle) ? good : bad) = middle;
  }
  return good;
}

// Whether Jz² − μJx of the whole spin j has no eigenvalue up to `energy`, which shows in the signs of its pivots. The
// lowest state is even in m, and no wider than a coherent state.
bool lies_above(double j, double mu, double energy) {
  const auto last = static_cast<int>(std::min(j, 8 * std::sqrt(j) + 10));
  double pivot = static_cast<double>(last) * last - energy;
  for (int m = last - 1; m >= 0 && pivot > 0; --m)
    pivot = m * m - energy - (m == 0 ? 2 : 1) * mu * mu * (j * (j + 1) - m * (m + 1)) / 4 / pivot;
  return pivot > 0;
}

// Whether no spin j has so small a variance with so long a mean. Each μ gives a tangent of the curve, and the height
// above the tangent is concave in μ, so a golden-section search finds the best.
bool is_below_curve(double j, double variance, double mean) {
  const auto height = [&](double log_mu) {
    const double mu = std::exp(log_mu);
    double low = -mu * j;
    double high = low + j / 2;
    for (int step = 0; step < 40; ++step) (lies_above(j, mu, (low + high) / 2) ? low : high) = (low + high) / 2;
    return low + mu * mean - variance;
  };
  double left = -std::log(j) - 12;
  double right = std::log(j) + 12;
  for (int step = 0; step < 25; ++step) {
    const double inset = 0.382 * (right - left);
    const double first = height(left + inset);
    const double second = height(right - inset);
    if (std::max(first, second) > kLeastExcess * j) return true;
    first < second ? left += inset : right -= inset;
  }
  return false;
}

}  // namespace

double depth_from_fisher(double particles, double fisher_information) {
  return 1 + last_passing(particles - 1, [&](double size) {
           const double groups = std::floor(particles / size);
           return fisher_information * (1 - kLeastExcess) >
                  groups * size * size + std::pow(particles - groups * size, 2);
         });
}

double depth_from_squeezing(double particles, double variance, double length) {
  const double contrast = std::min(2 * length / particles, 1.0);
  // Single particles have the curve of ξ² = 1.
  if (!(4 * variance / particles < contrast * contrast * (1 - kLeastExcess))) return 1;
  const double spin = last_passing(std::min((particles - 1) / 2, kLargestGroupSpin), [&](double j) {
    return is_below_curve(j, 2 * j * variance / particles, j * contrast);
  });
  return std::min(particles, std::max(2.0, 2 * spin + 1));
}

}  // namespace spintomo::detail
