#include "layout/header.h"

#include <algorithm>
#include <numbers>

#include "support/text.h"
#include "text/cells.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

constexpr std::size_t kLongestRole = 24;

// The first name is the usual one.
constexpr auto kNames = std::to_array<std::pair<Role, std::string_view>>({
    {Role::kTheta, "theta θ Θ ϑ 𝜃 polar polarangle"},
    {Role::kPhi, "phi varphi φ Φ ϕ 𝜑 𝜙 azimuth azimuthangle azimuthalangle"},
    {Role::kNx, "nx"},
    {Role::kNy, "ny"},
    {Role::kNz, "nz"},
    {Role::kPulseArea, "pulse_area"},
    {Role::kPulsePhase, "pulse_phase"},
    {Role::kM, "m mj mf mi"},
    {Role::kLevel, "level"},
    {Role::kCount, "count counts ncounts"},
    {Role::kProbability, "probability probabilities prob"},
    {Role::kPopulation, "population populations"},
    {Role::kHusimi, "Q husimi"},
    {Role::kWigner, "W wigner"},
    {Role::kWeight, "weight weights"},
    {Role::kAxis, "axis axes basis bases"},
    {Role::kBits, "bitstring bitstrings bits"},
    {Role::kUp, "up nup"},
    {Role::kDown, "down ndown"},
    {Role::kShots, "shots nshots numshots repetitions"},
    {Role::kError, "error errors err stderr standarderror uncertainty"},
    {Role::kSignal, "signal signals"},
    {Role::kParity, "parity parities"},
    {Role::kMean, "mean means"},
    {Role::kVariance, "variance variances var"},
    {Role::kName, "outcome outcomes"},
    {Role::kPulses, "pulses"},
    {Role::kSetting, "setting"},
    {Role::kRow, "m_row"},
    {Role::kColumn, "m_column"},
    {Role::kRe, "re real"},
    {Role::kIm, "im imag imaginary"},
    {Role::kAmplitude, "amplitude amplitudes amp"},
});

std::string bare(std::string name) {
  std::erase_if(name, [](char letter) { return std::string_view(" _-.\"'$\\{}*").find(letter) != kNowhere; });
  return name;
}

Role role_of(const std::string& name) {
  static const std::map<std::string, Role, std::less<>> kRoles = [] {
    std::map<std::string, Role, std::less<>> roles;
    for (const auto& [role, names] : kNames) {
      for (const std::string_view each : detail::split(names, ' ')) roles.emplace(bare(detail::lower_case(each)), role);
    }
    return roles;
  }();
  const auto found = kRoles.find(bare(name));
  return found == kRoles.end() ? Role::kUnknown : found->second;
}

// What an outcome's column holds by its first word: "p", "population", "count", or "" if that does not say.
std::optional<std::string> family_of(std::string lead) {
  std::erase_if(lead, [](char letter) { return std::string_view(" _([|'\"=:").find(letter) != kNowhere; });
  const Role role = role_of(lead);
  if (lead == "p" || role == Role::kProbability) return "p";
  if (lead == "pop" || role == Role::kPopulation) return "population";
  if (role == Role::kCount) return "count";
  return lead.empty() || lead == "n" ? std::optional(lead) : std::nullopt;
}

// The same before a name of m, which ends `lead`.
std::optional<std::string> family_before_m(std::string lead, std::initializer_list<std::string_view> names) {
  lead.erase(lead.find_last_not_of(" _([|'\"") + 1);
  std::erase(lead, '_');
  for (const std::string_view name : names) {
    if (!lead.ends_with(name)) continue;
    if (auto family = family_of(lead.substr(0, lead.size() - name.size()))) return family;
  }
  return std::nullopt;
}

std::optional<double> label_in(std::string_view rest) {
  if (const std::size_t end = rest.find("⟩"); end != kNowhere) rest = rest.substr(0, end);
  return cell_number(rest.substr(0, rest.find_first_of("()[]>%")), DecimalMark::kDetect, Magnitude::kSmall);
}

// "m=+1", "m = -1/2", "P(m=0)" and "counts m=1" are outcomes. "-1", "N_+1", "P0" and "|-1/2>" are labels.
bool read_outcome(const std::string& name, Column& column) {
  const std::size_t equals = name.find('=');
  const std::size_t number = name.find_first_of("+-0123456789");
  if (number == kNowhere) return false;
  auto family = equals == kNowhere ? std::nullopt : family_before_m(name.substr(0, equals), {"m", "mj", "mf", "mi"});
  const bool strict = family.has_value();
  std::string lead = name.substr(0, number);
  std::erase(lead, '=');
  if (!family) family = family_before_m(lead, {"m", "mj", "mf", "mi", "ms", "level", "state", "outcome", ""});
  const std::optional<double> m =
      family ? label_in(std::string_view(name).substr(strict ? equals + 1 : number)) : std::nullopt;
  if (!m) return false;
  const bool per_cent = name.find('%') != kNowhere || name.find("cent") != kNowhere;
  column = {strict ? Role::kOutcome : Role::kLabel, column.name, per_cent ? "%" : "", *m, *family};
  return true;
}

// "probability_err", "P(m=1) error" or "sigma m=0".
bool read_error(const std::string& name, Column& column) {
  for (const std::string_view word : {"stderr", "errors", "error", "err", "sigma", "uncertainty", "sem"}) {
    const std::size_t at = name.find(word);
    if (at == kNowhere) continue;
    std::string rest = name.substr(0, at) + name.substr(at + word.size());
    rest.erase(rest.find_last_not_of(" _") + 1);
    const bool outcome = read_outcome(rest, column);
    const std::size_t bracket = std::min(rest.find_first_of("([/%"), rest.size());
    const Role owner = role_of(rest.substr(0, bracket));
    if (!outcome && !is_value(owner) && !is_signal(owner) && bare(rest.substr(0, bracket)) != "p") return false;
    if (!outcome && is_signal(owner)) column.family = name_of(owner);
    column.role = outcome ? Role::kOutcomeError : Role::kError;
    if (name.find('%') != kNowhere) column.unit = "%";
    return true;
  }
  return false;
}

const std::vector<std::vector<Role>>& direction_sets() {
  static const std::vector<std::vector<Role>> kSets = {{Role::kTheta, Role::kPhi},
                                                       {Role::kNx, Role::kNy, Role::kNz},
                                                       {Role::kPulseArea, Role::kPulsePhase},
                                                       {Role::kAxis},
                                                       {Role::kPulses},
                                                       {Role::kSetting}};
  return kSets;
}

// Larger for a better reading of the line; 0 if it is not a header.
int score(const Header& header) {
  // The word "axis" alone is more often part of a title.
  if (header.direction_roles().empty() || (header.known_count() == 1 && header.columns.size() > 1)) return 0;
  const bool is_only_a_title =
      header.columns.size() == 1 && header.columns[0].role == Role::kSetting && header.columns[0].family.empty();
  if (is_only_a_title) return 0;
  int points = 2 * header.known_count();
  for (const Column& column : header.columns) points += radians_in(column.unit) ? 1 : 0;
  return points;
}

}  // namespace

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

bool is_value(Role role) { return role == Role::kCount || role == Role::kProbability || role == Role::kPopulation; }

bool is_signal(Role role) {
  return role == Role::kSignal || role == Role::kParity || role == Role::kHusimi || role == Role::kWigner;
}

std::string_view name_of(Role role) {
  const auto* found = std::ranges::find(kNames, role, &std::pair<Role, std::string_view>::first);
  return found != kNames.end()         ? found->second.substr(0, found->second.find(' '))
         : role == Role::kOutcomeError ? "error"
                                       : "outcome";
}

std::optional<std::size_t> Header::find(Role role) const {
  const auto found = std::ranges::find(columns, role, &Column::role);
  return found == columns.end() ? std::nullopt : std::optional<std::size_t>(found - columns.begin());
}

std::vector<std::size_t> Header::find_all(Role role) const {
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (columns[k].role == role) found.push_back(k);
  }
  return found;
}

int Header::known_count() const { return static_cast<int>(columns.size() - find_all(Role::kUnknown).size()); }

std::vector<Role> Header::direction_roles() const {
  const auto whole = [this](const std::vector<Role>& roles) {
    return std::ranges::all_of(roles, [this](Role role) { return find(role).has_value(); });
  };
  if (of_matrix) {
    if (whole({Role::kRow, Role::kColumn, Role::kRe, Role::kIm})) return {Role::kRow};
    if (find(Role::kRow) || find(Role::kColumn)) return {};
    if (whole({Role::kRe, Role::kIm})) return {find(Role::kM) ? Role::kM : Role::kRe};
    // A third column could be a phase, or the imaginary part under another name.
    const bool one_value = columns.size() == 2 && (find(Role::kRe) || find(Role::kAmplitude));
    return find(Role::kM) && one_value ? std::vector{Role::kM} : std::vector<Role>();
  }
  const auto found = std::ranges::find_if(direction_sets(), whole);
  return found == direction_sets().end() ? std::vector<Role>() : *found;
}

bool Header::overrides(const Column& other) const {
  const auto set_of = [](Role role) {
    return std::ranges::find_if(direction_sets(),
                                [role](const auto& set) { return std::ranges::count(set, role) > 0; });
  };
  const auto is_wide = [](Role role) { return role == Role::kOutcome || role == Role::kLabel; };
  const auto is_atoms = [](Role role) { return role == Role::kUp || role == Role::kDown; };
  const auto names_outcome = [&](Role role) {
    return role == Role::kM || role == Role::kLevel || role == Role::kBits || is_signal(role) || is_wide(role) ||
           is_atoms(role) || role == Role::kName || role == Role::kMean;
  };
  const auto go_together = [&](Role own, Role another) {
    return (is_atoms(own) && is_atoms(another)) || (own == Role::kM && another == Role::kWigner) ||
           (own == Role::kSignal && another == Role::kName) || (own == Role::kName && another == Role::kSignal);
  };
  return std::ranges::any_of(columns, [&](const Column& own) {
    if (own.role == other.role) return own.m == other.m || own.role == Role::kLabel;
    if (set_of(own.role) != direction_sets().end())
      return set_of(other.role) != direction_sets().end() && set_of(other.role) != set_of(own.role);
    if (is_value(own.role)) return is_value(other.role) || other.role == Role::kWigner;
    if (own.role >= Role::kSignal && own.role <= Role::kMean && is_value(other.role)) return true;
    return names_outcome(own.role) && names_outcome(other.role) && !go_together(own.role, other.role);
  });
}

void Header::drop_spare_roles() {
  drop_spare_roles_of_levels();
  const auto has_any = [this](std::initializer_list<Role> roles) {
    return std::ranges::any_of(roles, [this](Role role) { return find(role).has_value(); });
  };
  const auto drop = [this](std::initializer_list<Role> roles) {
    for (Column& column : columns) {
      if (std::ranges::count(roles, column.role) > 0) column = {Role::kUnknown, column.name, {}, 0};
    }
  };
  for (const Role role : {Role::kPulses, Role::kSetting}) {
    if (direction_roles() != std::vector{role}) drop({role});
  }
  // Each of these counts only where nothing before it says what was read.
  if (has_any(
          {Role::kM, Role::kLevel, Role::kOutcome, Role::kBits, Role::kUp, Role::kLabel, Role::kHusimi, Role::kWigner}))
    drop({Role::kName, Role::kSignal, Role::kNamedValue, Role::kParity, Role::kMean});
  if (has_any({Role::kCount, Role::kProbability, Role::kPopulation}))
    drop({Role::kSignal, Role::kNamedValue, Role::kParity, Role::kMean});
  if (has_any({Role::kSignal})) drop({Role::kNamedValue, Role::kParity, Role::kMean});
  if (has_any({Role::kNamedValue})) drop({Role::kName, Role::kParity, Role::kMean});
  if (has_any({Role::kParity})) drop({Role::kName, Role::kMean});
  if (!has_any({Role::kMean}) || !has_any({Role::kVariance})) drop({Role::kMean, Role::kVariance});
  if (has_any({Role::kMean})) drop({Role::kName});
  for (Column& column : columns) {
    if (column.role == Role::kError && !column.family.empty() && !find(role_of(detail::lower_case(column.family))))
      column = {Role::kUnknown, column.name, {}, 0};
  }
}

void Header::drop_spare_roles_of_levels() {
  const bool named =
      find(Role::kM) || find(Role::kLevel) || find(Role::kOutcome) || find(Role::kHusimi) || find(Role::kWigner);
  const bool by_axis = direction_roles() == std::vector{Role::kAxis};
  const bool atoms = find(Role::kUp) && find(Role::kDown);
  const bool labelled = find_all(Role::kLabel).size() > 1;
  const bool of_ket = of_matrix && !find(Role::kRow);
  const bool by_parts = find(Role::kRe).has_value();
  for (Column& column : columns) {
    const Role role = column.role;
    if (role == Role::kM && of_ket) continue;
    if ((role >= Role::kRow) != of_matrix || (role == Role::kAmplitude && by_parts) ||
        (role == Role::kAxis && !by_axis) || (role == Role::kBits && named) ||
        (role == Role::kLabel && (named || !labelled)) ||
        ((role == Role::kUp || role == Role::kDown) && (named || !atoms)))
      column = {Role::kUnknown, column.name, {}, 0};
  }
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
  for (const std::string_view name :
       {"pi", "pirad", "radpi", "piradians", "xpi", "×pi", "unitsofpi", "multiplesofpi", "piunits"}) {
    if (unit == name) return pi;
  }
  if (unit == "2pi" || unit == "turn" || unit == "turns") return 2 * pi;
  return std::nullopt;
}

Column parse_column(std::string_view name) {
  Column column{Role::kUnknown, std::string(detail::trimmed(plain_text(name.substr(0, 200)))), {}, 0};
  const std::string lower = detail::lower_case(column.name);
  if (read_error(lower, column) || read_outcome(lower, column)) return column;
  if (const std::string word = bare(lower); word == "percent" || word == "percentage")
    return {Role::kProbability, column.name, "%", 0};
  const std::size_t bracket = std::min(lower.find_first_of("([/%"), lower.size());
  column.role = role_of(lower.substr(0, bracket));
  if (column.role != Role::kUnknown) column.unit = unit_name(lower.substr(bracket));
  if (column.unit == "percent" || column.unit == "in%") column.unit = "%";
  // "theta_deg", "ThetaDeg", "theta in degrees", "θ°"
  for (std::size_t cut = 1; cut < std::min(lower.size(), kLongestRole) && column.role == Role::kUnknown; ++cut) {
    const Role role = role_of(lower.substr(0, cut));
    if (role == Role::kUnknown || !radians_in(unit_name(lower.substr(cut)))) continue;
    column.role = role;
    column.unit = unit_name(lower.substr(cut));
  }
  return column;
}

Column parse_preparation(std::string_view name) {
  const std::string plain(detail::trimmed(plain_text(name.substr(0, 200))));
  std::string rest = detail::lower_case(plain);
  for (const std::string_view word : {"preparation", "prepared", "prep"}) {
    const std::size_t at = rest.find(word);
    if (at == kNowhere) continue;
    rest.erase(at, word.size());
    if (bare(rest).empty() || bare(rest) == "state") return {Role::kName, plain, ""};
    const Column angle = parse_column(rest.substr(rest.find_first_not_of("_-. ")));
    if (angle.role == Role::kTheta || angle.role == Role::kPhi) return {angle.role, plain, angle.unit};
    break;
  }
  return {Role::kUnknown, plain, ""};
}

bool is_binary(std::string_view line) {
  return std::ranges::count_if(line, [](unsigned char c) { return c < ' ' && c != '\t'; }) > 2 && !is_utf8(line);
}

std::optional<Header> parse_header(std::string_view line, const std::vector<ColumnChoice>& choices, bool of_matrix) {
  const std::optional<std::string_view> comment = comment_in(line);
  // A quoted first cell, such as "#", is a name and not the start of a comment.
  if (comment && !line.starts_with('"')) line = *comment;
  std::optional<Header> best;
  int best_score = 0;
  // A code page leaves no mark, but only the right one turns its bytes into θ, φ and °.
  for (const char* code_page : {"CP1252", "CP1253", "CP437", "MACINTOSH", "CP932", "GBK", "CP949", "BIG5"}) {
    const std::string decoded = to_utf8(line, code_page);
    for (const char delimiter : kDelimiters) {
      Header header{{}, delimiter, !comment && (line.starts_with(' ') || line.starts_with('\t')), of_matrix};
      for (const std::string& name : column_names(decoded, delimiter)) header.columns.push_back(parse_column(name));
      if (!apply_choices(choices, header)) continue;
      header.drop_spare_roles();
      // Spaces would cut "count m=1" and "count m=0" into two columns named count.
      const auto repeats = [&header](Role role) { return header.find_all(role).size() > 1; };
      if (best && delimiter == ' ' &&
          std::ranges::any_of(std::array{Role::kCount, Role::kProbability, Role::kPopulation, Role::kError}, repeats))
        continue;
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
