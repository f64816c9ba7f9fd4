#include "wire/experiments.h"

#include <set>

#include "labels.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::in_quotes;
using detail::text;

constexpr std::string_view kTwoLevel = "two-level";

std::string plain_name(const std::string& name) { return detail::lower_case(detail::trimmed(name)); }

bool has_no_axes(const v1::Axes& axes) { return axes.name().empty() && detail::axes_in(axes) == 0; }

Matrix rows_of(const Doubles& values, Index rows) {
  return Eigen::Map<const Matrix>(values.data(), values.size() / rows, rows).transpose();
}

std::vector<std::string> pulses_named(const std::string& name, Spin spin) {
  const std::string rest = plain_name(name).substr(kTwoLevel.size());
  if (!rest.empty() && rest != ":adjacent")
    throw InvalidInput(text("the axes ", in_quotes(name), " are unknown; give two-level or two-level:adjacent"));
  return two_level_pulses(spin, /*neighbours_only=*/!rest.empty());
}

}  // namespace

std::vector<std::string> read_outcomes(const Texts& names) {
  std::vector<std::string> outcomes;
  for (int k = 0; k < std::min(names.size(), kMostNamedOutcomes + 1); ++k) {
    detail::check_label_text(names[k], "the name of an outcome");
    outcomes.push_back(detail::canonical_label(names[k]));
  }
  check_outcome_names(outcomes);
  return outcomes;
}

std::optional<Readout> read_readout(const Doubles& values, const Texts& outcomes, Spin spin) {
  if (outcomes.empty()) return read_readout(values, spin);
  const std::vector<std::string> names = read_outcomes(outcomes);
  if (values.size() != outcomes.size() * spin.dimension()) {
    throw InvalidInput(text("the readout matrix has the wrong size: it has ", values.size(), " elements, and ",
                            outcomes.size(), " outcomes of spin ", spin.name(), " need ", outcomes.size(), " by ",
                            spin.dimension()));
  }
  return Readout(spin, rows_of(values, outcomes.size()), names);
}

SignalKind signal_kind_of(const v1::Response& response) {
  const std::string name = plain_name(response.name());
  if (name == "parity") return SignalKind::kParity;
  if (name == "q") return SignalKind::kHusimi;
  return name == "w" ? SignalKind::kWigner : SignalKind::kGiven;
}

std::optional<Response> read_response(const v1::Response& response, Spin spin) {
  if (response.name().empty() && response.values().empty() && response.outcomes().empty()) return std::nullopt;
  if (!response.name().empty()) {
    if (!response.values().empty() || !response.outcomes().empty())
      throw InvalidInput("give the `response` in one way: by its name, or by its values");
    if (plain_name(response.name()) == "m") return Response::projection(spin);
    if (std::optional<Response> known = known_response(spin, signal_kind_of(response))) return known;
    throw InvalidInput(text("the `response` ", in_quotes(response.name()),
                            " is unknown; give m, parity, Q, W, or a number for each level from m = +j down"));
  }
  const int rows = std::max(response.outcomes_size(), 1);
  if (response.values_size() % rows != 0)
    throw InvalidInput(text("the `response` has ", response.values_size(), " values in ", rows, " rows; give each row ",
                            spin.dimension()));
  return Response(spin, rows_of(response.values(), rows), read_outcomes(response.outcomes()));
}

std::vector<Setting> read_unitaries(const NamedUnitaries& unitaries, Spin spin) {
  std::vector<Setting> settings;
  std::set<std::string> names;
  for (const v1::NamedUnitary& unitary : unitaries) {
    WorkScope::check();
    detail::check_label_text(unitary.name(), "the name of a setting");
    if (unitary.name().empty()) throw InvalidInput(text("unitary ", settings.size() + 1, " has no name"));
    const std::string name = detail::canonical_label(unitary.name());
    const std::string subject = "the setting " + in_quotes(name);
    if (!names.insert(name).second) throw InvalidInput(subject + " is defined twice");
    const Operator matrix =
        at_place([&subject]() -> const std::string& { return subject; }, [&] { return read_matrix(unitary.matrix()); });
    if (matrix.rows() != spin.dimension())
      throw InvalidInput(
          text(subject, " has ", matrix.rows(), " levels, and spin ", spin.name(), " has ", spin.dimension()));
    settings.push_back(Setting::of_matrix(name, matrix));
  }
  return settings;
}

std::optional<SignalKind> signal_kind_of(v1::ValueKind kind) {
  for (const SignalKind own : {SignalKind::kGiven, SignalKind::kParity, SignalKind::kHusimi, SignalKind::kWigner}) {
    if (value_kind_of(own) == kind) return own;
  }
  return std::nullopt;
}

v1::ValueKind value_kind_of(SignalKind kind) {
  constexpr std::array kKinds = {v1::VALUE_KIND_SIGNALS, v1::VALUE_KIND_PARITY, v1::VALUE_KIND_HUSIMI,
                                 v1::VALUE_KIND_WIGNER};
  return kKinds.at(static_cast<std::size_t>(kind));
}

bool lists_settings(const v1::Axes& axes, const NamedUnitaries& unitaries) {
  return !axes.pulses().empty() || !axes.settings().empty() || plain_name(axes.name()).starts_with(kTwoLevel) ||
         (has_no_axes(axes) && !unitaries.empty());
}

double limit_settings(const v1::Axes& axes, const NamedUnitaries& unitaries, Spin spin, int values_each,
                      const Limits& limits) {
  if (!lists_settings(axes, unitaries)) return limit_axes(axes, spin, values_each, limits);
  const int listed = std::max(axes.pulses_size(), axes.settings_size());
  if (listed != detail::axes_in(axes) || !axes.phi().empty() || (listed > 0 && !axes.name().empty()))
    throw InvalidInput("give the axes in exactly one way: by name, as theta and phi, as pulses, or as settings");
  for (const int given : {axes.shots_size(), axes.weights_size()}) {
    if (given != 0 && given != listed)
      throw InvalidInput(text("there are ", given, " weights or numbers of shots for ", listed, " axes"));
  }
  const double d = spin.dimension();
  const double count = listed > 0            ? listed
                       : axes.name().empty() ? unitaries.size()
                                             : std::min(d, 1.0 * Setting::kMostLevels) * d;
  limits.require(&Limits::max_map_points, count * (values_each + 2), "the number of values and angles in the answer");
  return count;
}

ListedSettings read_settings(const v1::Axes& axes, const NamedUnitaries& unitaries, Spin spin) {
  ListedSettings list{{}, {axes.shots().begin(), axes.shots().end()}};
  if (!lists_settings(axes, unitaries)) {
    list.settings = Settings(read_axes(axes, spin).directions);
    return list;
  }
  const auto add = [&](const auto& make) {
    WorkScope::check();
    const std::int64_t index = list.settings.size();
    at_place([index] { return text("axis ", index + 1); },
             [&] {
               if (!list.shots.empty()) Precision{list.shots[index]}.check(ValueKind::kProbabilities, 0);
               list.settings.push_back(make());
             });
  };
  const auto add_name = [&](const std::string& name) {
    add([&] {
      detail::check_label_text(name, "the setting");
      if (name.empty()) throw InvalidInput("the setting has no name");
      return Setting::of_name(detail::canonical_label(name));
    });
  };
  std::vector<std::string> pulses(axes.pulses().begin(), axes.pulses().end());
  if (!axes.name().empty()) pulses = pulses_named(axes.name(), spin);
  for (const std::string& sequence : pulses) add([&] { return Setting::of_pulses(spin, sequence); });
  for (const std::string& name : axes.settings()) add_name(name);
  for (int k = 0; has_no_axes(axes) && k < unitaries.size(); ++k) add_name(unitaries[k].name());
  return list;
}

}  // namespace spintomo::server
