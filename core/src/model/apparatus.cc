#include "spintomo/model/apparatus.h"

#include "model/model.h"
#include "model/option_table.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo {

void PulseErrors::check() const {
  PulseErrors copy = *this;
  detail::check_ranges(detail::pulse_options(copy));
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
