#include "spintomo/error.h"
#include "spintomo/estimate/axis_design.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::text;

struct AxesName {
  std::string kind;
  std::int64_t rings;
  std::int64_t each;
};

AxesName parse_axes_name(Spin spin, std::string_view name) {
  const std::string words = detail::lower_case(detail::trimmed(name));
  const std::vector<std::string_view> parts = detail::split(words, ':');
  const std::string kind(parts[0]);
  if (words == "gauss") return {kind, spin.dimension(), 2 * spin.two_j() + 1};
  if (words == "cone") return {kind, 1, 2 * spin.two_j() + 1};
  if ((kind == "fibonacci" || kind == "optimal") && parts.size() == 2)
    return {kind, detail::to_count(parts[1], "the number of axes"), 1};
  if (kind == "grid" && parts.size() == 2) {
    const std::vector<std::string_view> sides = detail::split(parts[1], 'x');
    if (sides.size() == 2) return {kind, detail::to_count(sides[0], "NTHETA"), detail::to_count(sides[1], "NPHI")};
  }
  throw InvalidInput(text(detail::in_quotes(name),
                          " is not a set of axes; give gauss, cone, fibonacci:N, grid:NTHETAxNPHI, optimal:N, "
                          "or a list of directions (a CSV file)"));
}

}  // namespace

Axes named_axes(Spin spin, std::string_view name) {
  const AxesName parsed = parse_axes_name(spin, name);
  if (parsed.kind == "gauss") return gauss_axes(spin);
  if (parsed.kind == "cone") return cone_axes(spin);
  if (parsed.kind == "grid") return grid_axes(parsed.rings, parsed.each);
  return parsed.kind == "optimal" ? optimal_axes(spin, parsed.rings) : fibonacci_axes(parsed.rings);
}

std::int64_t named_axes_count(Spin spin, std::string_view name) {
  const AxesName parsed = parse_axes_name(spin, name);
  check_axis_count(static_cast<double>(parsed.rings) * static_cast<double>(parsed.each));
  return parsed.rings * parsed.each;
}

}  // namespace spintomo
