#include "spintomo/operators/kernels.h"

#include <numbers>

#include "basis/gains.h"
#include "spintomo/sphere/harmonics.h"

namespace spintomo {
namespace {

Vector legendre_between(int max_rank, Direction first, Direction second) {
  check_direction(first);
  check_direction(second);
  return legendre_polynomials(max_rank, cosine_between(first, second));
}

}  // namespace

double chebyshev_kernel(int rank, Direction first, Direction second) {
  return legendre_between(rank, first, second)[rank] * (2.0 * rank + 1) / (4 * std::numbers::pi);
}

double stratonovich_weyl_kernel(Spin spin, Direction first, Direction second) {
  return detail::rank_sizes(spin).dot(legendre_between(spin.two_j(), first, second)) / (4 * std::numbers::pi);
}

double tomogram_kernel(Spin spin, double first_m, Direction first, double second_m, Direction second) {
  const Vector gains = detail::outcome_gains(spin, first_m).cwiseProduct(detail::outcome_gains(spin, second_m));
  return detail::rank_sizes(spin).cwiseProduct(gains).dot(legendre_between(spin.two_j(), first, second));
}

}  // namespace spintomo
