#include "spintomo/operators/equivalents.h"

#include <vector>

#include "basis/bands.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo {
namespace {

using Wide = long double;

// 1/√(Tr J₋^μ J₊^μ)
Wide inverse_ladder_norm(Spin spin, int size) {
  const Wide d = spin.dimension();
  Wide norm = 1 / std::sqrt(d);
  for (int n = 1; n <= size; ++n) {
    norm /= std::sqrt((d * d - n * n) * n / (4 * n + 2));
    if (norm < 1e-290L) {
      throw LimitExceeded(detail::text("at spin ", spin.name(),
                                       " the polynomial falls below 1e-290 above the limit of order ", n - 1,
                                       "; use the polarization operator itself"));
    }
  }
  return norm;
}

}  // namespace

Vector operator_equivalent(Spin spin, int rank, int order) {
  spin.check_rank(rank, order);
  const int size = std::abs(order);
  const int degree = rank - size;
  if (degree > kLargestEquivalentDegree) {
    throw LimitExceeded(detail::text("the degree ", degree, " is above the limit of ", kLargestEquivalentDegree,
                                     "; operator_equivalent_values has no such limit"));
  }
  // Hahn's polynomials in x = Jz + μ/2, orthonormal under the weight of the ladder operators.
  const Wide d = spin.dimension();
  const auto link = [&](int to) {
    return to == size ? 0 : std::sqrt((to * to - size * size) * (d * d - to * to) / (16.0L * to * to - 4));
  };
  std::vector<Wide> previous(degree + 1);
  std::vector<Wide> current(degree + 1);
  current[0] = inverse_ladder_norm(spin, size) * (order > 0 && order % 2 == 1 ? -1 : 1);
  for (int from = size; from < rank; ++from) {
    for (int power = 0; power <= degree; ++power) {
      previous[power] =
          ((power > 0 ? current[power - 1] : 0) + order * current[power] / 2 - link(from) * previous[power]) /
          link(from + 1);
    }
    previous.swap(current);
  }
  if (std::abs(current.back()) < 1e-290L)
    throw LimitExceeded("the leading coefficient is below the limit of 1e-290; use operator_equivalent_values");
  return Vector::NullaryExpr(degree + 1, [&](Index power) { return static_cast<double>(current[power]); });
}

Vector operator_equivalent_values(Spin spin, int rank, int order) {
  spin.check_rank(rank, order);
  const int size = std::abs(order);
  inverse_ladder_norm(spin, size);
  const Matrix band = detail::whole_band(spin, size, rank, rank);
  Vector values = Vector::Zero(spin.dimension());
  for (Index upper = 0; upper < band.cols(); ++upper) {
    Wide value = band(0, upper) * (order < 0 && size % 2 == 1 ? -1 : 1);
    for (Index level = upper; level < upper + size; ++level)
      value /= std::sqrt(static_cast<Wide>((level + 1) * (spin.two_j() - level)));
    values[order > 0 ? upper + size : upper] = static_cast<double>(value);
  }
  return values;
}

}  // namespace spintomo
