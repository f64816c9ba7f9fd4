#include "spintomo/model/apparatus.h"

#include "model/model.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo {

void PulseErrors::check() const {
  if (!(std::abs(area_error) < 1))
    throw InvalidInput(detail::text("`area_error` is ", area_error, "; give a fraction, such as 0.02 for 2% too long"));
  if (!(std::abs(detuning) <= 10))
    throw InvalidInput(detail::text("`detuning` is ", detuning, "; give it over the Rabi frequency, such as 0.02"));
}

Direction PulseErrors::axis(Direction aimed) const {
  if (*this == PulseErrors()) return aimed;
  const double area = (1 + area_error) * aimed.theta;
  return detail::turned({0, 0},
                        {-area * std::sin(aimed.phi), area * std::cos(aimed.phi), -detuning * std::abs(aimed.theta)});
}

void Flips::check() const {
  if (!(up >= 0 && down >= 0 && up + down < 1))
    throw InvalidInput(detail::text("`flips` are ", up, " and ", down, "; give two chances whose sum is below 1"));
}

}  // namespace spintomo
