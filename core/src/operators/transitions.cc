#include "spintomo/operators/transitions.h"

#include <numbers>

#include "basis/bands.h"
#include "spintomo/error.h"
#include "spintomo/sphere/harmonics.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {
namespace {

void check_finite(double value, std::string_view what) {
  if (!std::isfinite(value)) throw InvalidInput(detail::text(what, " is ", value, "; give a finite number"));
}

}  // namespace

Matrix transition_probabilities(Spin spin, double beta) {
  check_finite(beta, "beta");
  const auto tables = detail::SpinTables::of(spin);
  const Vector legendre = legendre_polynomials(spin.two_j(), std::cos(beta));
  return detail::product(tables->chebyshev_transposed, legendre.asDiagonal() * tables->chebyshev)
      .cwiseMax(0)
      .cwiseMin(1);
}

Vector legendre_of_transitions(const Matrix& probabilities) {
  if (probabilities.rows() != probabilities.cols())
    throw InvalidInput("the matrix of transition probabilities must be square");
  const auto tables = detail::SpinTables::of(Spin::from_dimension(probabilities.rows()));
  return detail::product(tables->chebyshev, probabilities).cwiseProduct(tables->chebyshev).rowwise().sum();
}

double drive_tilt(double strength, double detuning, double time) {
  check_finite(strength, "the strength");
  check_finite(detuning, "the detuning");
  if (!(time >= 0)) throw InvalidInput(detail::text("the time is ", time, "; give one that is not negative"));
  const double nutation = std::hypot(strength, detuning);
  if (!(nutation * time < 1e12)) throw InvalidInput("the drive turns the spin by over 1e12 radians; check the units");
  if (nutation == 0) return 0;
  const double sine = std::sin(nutation * time / 2);
  return 2 * std::atan2(std::abs(strength / nutation * sine),
                        std::hypot(std::cos(nutation * time / 2), detuning / nutation * sine));
}

double sweep_tilt(double strength, double rate) {
  check_finite(strength, "the strength");
  check_finite(rate, "the sweep rate");
  if (rate == 0) throw InvalidInput("the sweep rate is 0; give how fast the detuning changes");
  const double exponent = -std::numbers::pi / 2 * strength * (strength / std::abs(rate));
  return 2 * std::atan2(std::sqrt(-std::expm1(exponent)), std::exp(exponent / 2));
}

}  // namespace spintomo
