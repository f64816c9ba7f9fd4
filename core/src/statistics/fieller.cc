#include "statistics/fieller.h"

#include <algorithm>
#include <cmath>

#include "statistics/distributions.h"

namespace spintomo::detail {
namespace {

// The ends are the roots of a t² − 2b t + c, which are c/sum and sum/a.
struct Quadratic {
  Quadratic(const Ratio& ratio, Ratio::Side side) {
    // A side of more standard errors than this stands for shots that were not seen, and counts as a variance of its
    // own.
    constexpr double kMostErrors = 20;
    const bool is_scaled = kMostErrors * side.standard_error > side.length;
    const double z = is_scaled ? side.length / side.standard_error : kZ95;
    const double of_unseen = is_scaled ? 0 : side.length * side.length;
    a = ratio.bottom * ratio.bottom - z * z * ratio.bottom_variance;
    c = ratio.top * ratio.top - z * z * ratio.top_variance - of_unseen;
    const double b = ratio.top * ratio.bottom - z * z * ratio.covariance;
    sum = b + std::sqrt(std::max(b * b - a * c, 0.0));
  }

  double a;
  double c;
  double sum;
};

}  // namespace

double Ratio::low(Side side) const {
  const Quadratic quadratic(*this, side);
  return top > 0 && quadratic.c > 0 && quadratic.sum > 0 ? quadratic.c / quadratic.sum : 0;
}

double Ratio::high(Side side) const {
  const Quadratic quadratic(*this, side);
  return bottom > 0 && quadratic.a > 0 && quadratic.sum > 0 ? quadratic.sum / quadratic.a : INFINITY;
}

}  // namespace spintomo::detail
