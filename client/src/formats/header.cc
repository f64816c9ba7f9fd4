#include "formats/header.h"

#include <algorithm>
#include <numbers>

#include "formats/cells.h"
#include "formats/encoding.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

constexpr std::size_t kLongestRole = 24;

Role role_of(std::string name) {
  static const std::map<std::string, Role, std::less<>> kRoles = [] {
    std::map<std::string, Role, std::less<>> roles;
    const auto add = [&roles](Role role, std::string_view names) {
      for (const std::string_view each : detail::split(names, ' ')) roles.emplace(each, role);
    };
    add(Role::kTheta, "theta θ Θ ϑ 𝜃 polar polarangle");
    add(Role::kPhi, "phi varphi φ Φ ϕ 𝜑 𝜙 azimuth azimuthangle azimuthalangle");
    add(Role::kNx, "nx");
    add(Role::kNy, "ny");
    add(Role::kNz, "nz");
    add(Role::kPulseArea, "pulsearea");
    add(Role::kPulsePhase, "pulsephase");
    add(Role::kM, "m mj mf mi");
    add(Role::kLevel, "level");
    add(Role::kCount, "count counts ncounts");
    add(Role::kProbability, "probability probabilities prob");
    add(Role::kPopulation, "population populations");
    add(Role::kHusimi, "q husimi");
    add(Role::kWigner, "w wigner");
    add(Role::kWeight, "weight weights");
    return roles;
  }();
  std::erase_if(name, [](char letter) { return std::string_view(" _-.\"'$\\{}*").find(letter) != kNowhere; });
  const auto found = kRoles.find(name);
  return found == kRoles.end() ? Role::kUnknown : found->second;
}

// The m of "m=+1", "m = -1/2", "P(m=0)" or "counts m=1".
std::optional<double> outcome_in(std::string name) {
  const std::size_t equals = name.find('=');
  if (equals == kNowhere) return std::nullopt;
  std::string before = name.substr(0, equals);
  std::erase_if(before, [](char letter) { return std::string_view(" _([|'\"").find(letter) != kNowhere; });
  const auto labels_m = [&before](std::string_view label) {
    if (!before.ends_with(label)) return false;
    const std::string lead = before.substr(0, before.size() - label.size());
    const Role role = role_of(lead);
    return lead.empty() || lead == "p" || lead == "n" || role == Role::kCount || role == Role::kProbability ||
           role == Role::kPopulation;
  };
  if (!labels_m("m") && !labels_m("mj") && !labels_m("mf") && !labels_m("mi")) return std::nullopt;
  name.erase(0, equals + 1);
  return cell_number(name.substr(0, name.find_first_of("()[]>")), DecimalMark::kDetect, Magnitude::kSmall);
}

// With spaces as the delimiter, "theta (deg)", "m = 1" and "pulse area" are still one name each.
std::vector<std::string> column_names(std::string_view line, char delimiter) {
  Cells cells;
  split_cells(line, delimiter, cells);
  std::vector<std::string> names;
  for (const std::string_view cell : cells.texts) {
    const bool continues = delimiter == ' ' && !names.empty() &&
                           (cell.find_first_of("([=/") == 0 || names.back().ends_with('=') ||
                            names.back().ends_with('/') || detail::lower_case(names.back()) == "pulse");
    if (continues) {
      names.back().append(" ").append(cell);
    } else {
      names.emplace_back(cell);
    }
  }
  return names;
}

// Larger for a better reading of the line; 0 if it is not a header.
int score(const Header& header) {
  if (header.direction_roles().empty()) return 0;
  int points = 0;
  for (const Column& column : header.columns)
    points += (column.role != Role::kUnknown ? 2 : 0) + (radians_in(column.unit) ? 1 : 0);
  return points;
}

}  // namespace

std::optional<std::size_t> Header::find(Role role) const {
  const auto found = std::ranges::find(columns, role, &Column::role);
  return found == columns.end() ? std::nullopt : std::optional<std::size_t>(found - columns.begin());
}

std::vector<Role> Header::direction_roles() const {
  for (const std::vector<Role>& roles :
       {std::vector{Role::kTheta, Role::kPhi}, std::vector{Role::kNx, Role::kNy, Role::kNz},
        std::vector{Role::kPulseArea, Role::kPulsePhase}}) {
    if (std::ranges::all_of(roles, [this](Role role) { return find(role).has_value(); })) return roles;
  }
  return {};
}

std::string unit_name(std::string_view unit) {
  std::string name = detail::lower_case(plain_text(unit));
  std::erase_if(name, [](char letter) { return std::string_view(" _()[]{}/\"'.*").find(letter) != kNowhere; });
  if (name.starts_with("in") && radians_in(name.substr(2))) name.erase(0, 2);
  return name;
}

std::optional<double> radians_in(std::string_view unit) {
  using std::numbers::pi;
  if (unit == "deg" || unit == "degs" || unit == "degree" || unit == "degrees" || unit == "°") return pi / 180;
  if (unit == "rad" || unit == "rads" || unit == "radian" || unit == "radians") return 1;
  if (unit == "mrad") return 1e-3;
  if (unit == "pi" || unit == "pirad" || unit == "unitsofpi") return pi;
  if (unit == "2pi" || unit == "turn" || unit == "turns") return 2 * pi;
  return std::nullopt;
}

Column parse_column(std::string_view name) {
  Column column{Role::kUnknown, std::string(detail::trimmed(plain_text(name.substr(0, 200)))), {}, 0};
  const std::string lower = detail::lower_case(column.name);
  if (const std::optional<double> m = outcome_in(lower)) {
    column.role = Role::kOutcome;
    column.m = *m;
    return column;
  }
  const std::size_t bracket = std::min(lower.find_first_of("([/%"), lower.size());
  column.role = role_of(lower.substr(0, bracket));
  if (column.role != Role::kUnknown) column.unit = unit_name(lower.substr(bracket));
  // "theta_deg", "ThetaDeg", "theta in degrees", "θ°"
  for (std::size_t cut = 1; cut < std::min(lower.size(), kLongestRole) && column.role == Role::kUnknown; ++cut) {
    const Role role = role_of(lower.substr(0, cut));
    if (role == Role::kUnknown || !radians_in(unit_name(lower.substr(cut)))) continue;
    column.role = role;
    column.unit = unit_name(lower.substr(cut));
  }
  return column;
}

std::optional<Header> parse_header(std::string_view line) {
  const std::optional<std::string_view> comment = comment_in(line);
  // A quoted first cell, such as "#", is a name and not the start of a comment.
  if (comment && !line.starts_with('"')) line = *comment;
  std::optional<Header> best;
  int best_score = 0;
  // A code page leaves no mark, but only the right one turns its bytes into θ, φ and °.
  for (const char* code_page : {"CP1252", "CP1253", "CP437", "MACINTOSH", "CP932", "GBK", "CP949", "BIG5"}) {
    const std::string decoded = to_utf8(line, code_page);
    for (const char delimiter : kDelimiters) {
      Header header{{}, delimiter, !comment && (line.starts_with(' ') || line.starts_with('\t'))};
      for (const std::string& name : column_names(decoded, delimiter)) header.columns.push_back(parse_column(name));
      if (const int points = score(header); points > best_score) {
        best_score = points;
        best = std::move(header);
      }
    }
    if (is_utf8(line)) break;
  }
  return best;
}

std::optional<std::pair<std::string, std::string>> parse_setting(std::string_view line) {
  const std::string plain = plain_text(comment_in(line).value_or(line));
  const std::size_t separator = plain.find_first_of(":=");
  if (separator == kNowhere) return std::nullopt;
  // A spreadsheet pads the line with delimiters, and may quote it.
  const auto strip = [](std::string_view part) {
    constexpr std::string_view kPadding = " \t,;|\"";
    part.remove_prefix(std::min(part.find_first_not_of(kPadding), part.size()));
    return std::string(part.substr(0, part.find_last_not_of(kPadding) + 1));
  };
  return std::pair(detail::lower_case(strip(std::string_view(plain).substr(0, separator))),
                   strip(std::string_view(plain).substr(separator + 1)));
}

}  // namespace spintomo::client
