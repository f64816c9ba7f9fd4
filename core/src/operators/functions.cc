#include "spintomo/operators/functions.h"

#include "basis/bands.h"
#include "spintomo/error.h"
#include "spintomo/operators/expansions.h"
#include "support/text.h"

namespace spintomo {
namespace {

std::function<Complex(double)> turn_by(double angle) {
  if (!(std::abs(angle) < 1e9))
    throw InvalidInput(detail::text("the angle is ", angle, "; give a finite one, below 1e9 radians"));
  return [angle](double m) { return std::polar(1.0, -m * angle); };
}

}  // namespace

Eigen::VectorXcd chebyshev_coefficients(Spin spin, const std::function<Complex(double m)>& function) {
  const auto tables = detail::SpinTables::of(spin);
  Eigen::VectorXcd coefficients = Eigen::VectorXcd::Zero(spin.dimension());
  for (Index level = 0; level < spin.dimension(); ++level) {
    const Complex value = function(spin.m(level));
    if (!std::isfinite(std::abs(value)))
      throw InvalidInput("the function is not finite at m = " + half_integer_name(spin.m(level)));
    coefficients += value * tables->chebyshev.col(level);
  }
  return coefficients;
}

Operator function_of_spin(Spin spin, const std::function<Complex(double m)>& function, Direction axis) {
  const Eigen::VectorXcd coefficients = chebyshev_coefficients(spin, function);
  return chebyshev_series(spin, coefficients.real(), axis) +
         Complex(0, 1) * chebyshev_series(spin, coefficients.imag(), axis);
}

double generalized_character(Spin spin, int rank, double angle) {
  spin.check_rank(rank);
  const Complex coefficient = chebyshev_coefficients(spin, turn_by(angle))[rank];
  const double turned = (rank % 2 == 0 ? coefficient.real() : -coefficient.imag()) * (rank % 4 < 2 ? 1 : -1);
  return std::sqrt(spin.dimension() / (2.0 * rank + 1)) * turned;
}

Operator corio_rotation(Spin spin, Direction axis, double angle) {
  return function_of_spin(spin, turn_by(angle), axis);
}

Operator schwinger_legendre(Spin spin, int rank, Direction axis) {
  return std::sqrt(spin.dimension() / (2.0 * rank + 1)) * chebyshev_operator(spin, rank, axis);
}

Operator zemach_legendre(Spin spin, int rank, Direction axis) {
  spin.check_rank(rank);
  double scale = 1;
  for (int n = 1; n <= rank; ++n) {
    scale *= std::sqrt(spin.casimir() - (n * n - 1) / 4.0);
    if (scale > 1e300) {
      throw LimitExceeded(detail::text("at spin ", spin.name(),
                                       " Zemach's operators pass 1e300 above the limit of rank ", n - 1,
                                       "; use Schwinger's, which differ only by a factor"));
    }
  }
  return scale * schwinger_legendre(spin, rank, axis);
}

}  // namespace spintomo
