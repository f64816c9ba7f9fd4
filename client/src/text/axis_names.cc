#include "text/axis_names.h"

#include <numbers>

#include "support/text.h"
#include "text/cells.h"

namespace spintomo::client {

using std::numbers::pi;

std::optional<Direction> named_axis(std::string_view cell) {
  std::string name = detail::lower_case(plain_text(cell));
  std::erase_if(name, [](char letter) { return std::string_view(" _+'").find(letter) != kNowhere; });
  const bool negative = name.starts_with('-') || name.ends_with('-');
  if (negative) name.erase(name.find('-'), 1);
  for (const std::string_view prefix : {"sigma", "σ", "j", "s", "f", "i"}) {
    if (name.size() == prefix.size() + 1 && name.starts_with(prefix)) name.erase(0, prefix.size());
  }
  if (name.empty() || name[0] < 'x' || name[0] > 'z' || name.find_first_not_of(name[0]) != kNowhere)
    return std::nullopt;
  if (name[0] == 'z') return Direction{negative ? pi : 0, 0};
  return Direction{pi / 2, (name[0] == 'y' ? pi / 2 : 0) + (negative ? pi : 0)};
}

}  // namespace spintomo::client
