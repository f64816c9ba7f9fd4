#include "spintomo/model/preparation.h"

#include <algorithm>

#include "spintomo/error.h"
#include "spintomo/spin/states.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

Preparation::Preparation(Parts parts) {
  const std::hash<std::string_view> of_bytes;
  const std::hash<double> of_angle;
  const std::string_view elements(reinterpret_cast<const char*>(parts.state.data()),
                                  sizeof(Complex) * static_cast<std::size_t>(parts.state.size()));
  for (const std::size_t part :
       {of_bytes(parts.name), of_bytes(elements), of_angle(parts.direction.theta), of_angle(parts.direction.phi)})
    parts.fingerprint = 31 * parts.fingerprint + part;
  parts_ = std::make_shared<const Parts>(std::move(parts));
}

Preparation Preparation::coherent(Direction direction) {
  try {
    check_direction(direction);
  } catch (const InvalidInput& error) {
    throw InvalidInput(text("in the preparation, ", error.what()));
  }
  return Preparation({.direction = direction});
}

Preparation Preparation::of_name(std::string name) {
  if (name.empty()) throw InvalidInput("the preparation has no name");
  return Preparation({.name = std::move(name)});
}

Preparation Preparation::of_state(std::string name, const Operator& state) {
  // Three decimals in each element move an eigenvalue by about this much.
  constexpr double kRoundedEigenvalue = 5e-3;
  const std::string subject = of_name(name).in_words();
  Operator checked;
  try {
    checked = checked_state(state);
  } catch (const InvalidInput& error) {
    throw InvalidInput(text(subject, ": ", error.what()));
  }
  const double least = detail::hermitian_eigenvalues(checked).minCoeff();
  if (least < -kRoundedEigenvalue) {
    throw InvalidInput(text(subject, " has the eigenvalue ", detail::rounded(least),
                            ", so it is no state; if it was measured, give its estimate by `method=mle`"));
  }
  return Preparation({.name = std::move(name), .state = least < 0 ? nearest_state(checked) : checked});
}

Operator Preparation::state(Spin spin) const {
  return name().empty() ? pure_state(coherent_ket(spin, direction())) : parts_->state;
}

Preparation Preparation::defined_by(const std::vector<Preparation>& states, Spin spin) const {
  if (name().empty()) return *this;
  const auto given = std::ranges::find(states, name(), &Preparation::name);
  const Preparation& defined = given != states.end() ? *given : *this;
  const Index levels = defined.parts_->state.rows();
  if (levels == spin.dimension()) return defined;
  if (levels == 0 && states.empty()) throw InvalidInput(in_words() + " has no state; give those with `preparations`");
  if (levels == 0) throw InvalidInput(in_words() + " is not among those of `preparations`");
  throw InvalidInput(text(in_words(), " has ", levels, " levels, and spin ", spin.name(), " has ", spin.dimension()));
}

std::string Preparation::in_words() const {
  if (!name().empty()) return "the preparation " + detail::in_quotes(name());
  return text("the preparation along theta ", detail::rounded(direction().theta, 4), ", phi ",
              detail::rounded(direction().phi, 4));
}

}  // namespace spintomo
