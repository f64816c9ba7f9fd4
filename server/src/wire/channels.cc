#include "wire/channels.h"

#include <set>

#include "labels.h"
#include "spintomo/model/channel.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo::server {

Operator read_gate(const v1::State& gate, Spin spin) {
  check_channel_size(spin);
  if (!gate.ket_re().empty() || !gate.ket_im().empty() || gate.name().empty() == gate.matrix().re().empty())
    throw InvalidInput("give the gate in exactly one way: as pulses, or as a unitary matrix");
  return gate.name().empty() ? checked_gate(spin, read_matrix(gate.matrix())) : gate_of_pulses(spin, gate.name());
}

Operator read_target(const v1::State& target, const v1::ReconstructOptions& options, Spin spin) {
  return options.process() ? read_gate(target, spin) : read_state(target, spin);
}

std::string name_of_preparation(const std::string& given) {
  detail::check_label_text(given, "the name of the preparation");
  if (given.empty()) throw InvalidInput("the preparation has no name");
  return detail::canonical_label(given);
}

std::vector<Preparation> read_preparations(const NamedStates& states, Spin spin) {
  if (!states.empty()) check_channel_size(spin);
  std::vector<Preparation> preparations;
  std::set<std::string> names;
  for (const v1::NamedState& named : states) {
    WorkScope::check();
    const std::string name = name_of_preparation(named.name());
    const auto subject = [&name] { return Preparation::of_name(name).in_words(); };
    if (!names.insert(name).second) throw InvalidInput(subject() + " is defined twice");
    preparations.push_back(
        Preparation::of_state(name, at_place(subject, [&] { return read_state(named.state(), spin); })));
  }
  return preparations;
}

std::optional<std::int64_t> count_preparations(const v1::Axes& axes, Spin spin) {
  const std::string name = detail::lower_case(detail::trimmed(axes.name()));
  const std::vector<std::string_view> parts = detail::split(name, ':');
  if (parts.empty() || parts[0] != "preparations" || parts.size() > 2) return std::nullopt;
  check_channel_size(spin);
  if (detail::axes_in(axes) > 0) throw InvalidInput("give the preparations in one way: by name, or as theta and phi");
  return parts.size() == 1 ? usual_preparation_count(spin) : detail::to_count(parts[1], "the number of preparations");
}

}  // namespace spintomo::server
