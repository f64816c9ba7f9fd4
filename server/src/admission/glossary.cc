#include "admission/glossary.h"

#include "labels.h"
#include "spintomo/model/channel.h"
#include "spintomo/work_scope.h"
#include "support/text.h"
#include "wire/channels.h"

namespace spintomo::server {
namespace {

using detail::in_quotes;
using detail::text;

constexpr std::int64_t kOfEntry = 250;

std::int64_t bytes_of(const Setting& setting) {
  return kOfEntry + 2 * std::ssize(setting.name()) + std::int64_t{sizeof(Complex)} * setting.matrix().size();
}

void require_among(const std::vector<std::string>& known, const std::string& name, std::string_view option) {
  if (std::ranges::count(known, name) == 0)
    throw InvalidInput(text("the outcome ", in_quotes(name), " is no row of `", option, '`'));
}

void read_detector(const v1::Batch& batch, Spin spin, Meanings& meanings) {
  const v1::Definitions& given = batch.definitions();
  if (std::optional<Response> response = read_response(given.response(), spin)) {
    if (batch.kind() != v1::VALUE_KIND_SIGNALS) throw InvalidInput("only signals have a `response`");
    const std::vector<std::string>& rows = response->outcomes();
    if (rows.size() > 1 && batch.response_rows().empty())
      throw InvalidInput(text("the `response` has ", rows.size(), " rows, so each signal needs its outcome"));
    for (int k = 0; !rows.empty() && k < batch.response_rows_size(); ++k)
      require_among(rows, detail::canonical_label(batch.response_rows(k)), "response");
    meanings.response = std::make_shared<const Response>(std::move(*response));
  }
  if (std::optional<Readout> readout = read_readout(given.readout(), given.readout_outcomes(), spin)) {
    if (meanings.outcomes.empty()) throw InvalidInput("a batch defines `readout` only for outcomes that have names");
    for (const std::string& name : meanings.outcomes) require_among(readout->outcomes(), name, "readout");
    meanings.readout = std::make_shared<const Readout>(std::move(*readout));
  }
}

}  // namespace

void Glossary::read_settings(const v1::Batch& batch, Spin spin, const std::function<void(std::int64_t)>& reserve,
                             Meanings& meanings) {
  const auto keep = [&](const Setting& setting) {
    WorkScope::check();
    bytes_ += bytes_of(setting);
    reserve(bytes_);
    return setting;
  };
  const auto kept = [&](const Setting& setting) {
    if (!by_fingerprint_.contains(setting.fingerprint())) by_fingerprint_.emplace(setting.fingerprint(), keep(setting));
    return by_fingerprint_.at(setting.fingerprint());
  };
  std::unordered_map<std::string, Setting> defined;
  for (const Setting& unitary : read_unitaries(batch.definitions().settings(), spin))
    defined.emplace(unitary.name(), unitary);
  const auto of_name = [&](const std::string& given) {
    detail::check_label_text(given, "the setting");
    if (given.empty()) throw InvalidInput("the setting has no name");
    const std::string name = detail::canonical_label(given);
    if (defined.empty()) return kept(Setting::of_name(name));
    if (!defined.contains(name))
      throw InvalidInput(text("the setting ", in_quotes(name), " is not among those of `settings`"));
    return kept(defined.at(name));
  };
  const auto of_pulses = [&](const std::string& pulses) {
    if (!by_pulses_.contains(pulses)) by_pulses_.emplace(pulses, keep(Setting::of_pulses(spin, pulses)));
    return by_pulses_.at(pulses);
  };
  for (int axis = 0; axis < batch.pulses_size() + batch.settings_size(); ++axis) {
    meanings.settings.push_back(at_place(
        [axis] { return text("axis ", axis + 1); },
        [&] { return batch.pulses().empty() ? of_name(batch.settings(axis)) : of_pulses(batch.pulses(axis)); }));
  }
}

void Glossary::read_preparations(const v1::Batch& batch, Spin spin, const std::function<void(std::int64_t)>& reserve,
                                 Meanings& meanings) {
  check_channel_size(spin);
  const std::int64_t of_state = std::int64_t{sizeof(Complex)} * spin.dimension() * spin.dimension();
  reserve(bytes_ + of_state * batch.definitions().preparations_size());
  std::unordered_map<std::string, Preparation> defined;
  for (const Preparation& state : server::read_preparations(batch.definitions().preparations(), spin))
    defined.emplace(state.name(), state);
  const auto of_axis = [&](int axis) {
    if (batch.prepared().empty()) return Preparation::coherent({batch.prep_theta(axis), batch.prep_phi(axis)});
    const std::string name = name_of_preparation(batch.prepared(axis));
    if (defined.empty()) return Preparation::of_name(name);
    if (!defined.contains(name))
      throw InvalidInput(Preparation::of_name(name).in_words() + " is not among those of `preparations`");
    return defined.at(name);
  };
  for (int axis = 0; axis < detail::axes_in(batch); ++axis) {
    const Preparation own = at_place([axis] { return text("axis ", axis + 1); }, [&] { return of_axis(axis); });
    const auto [kept, fresh] = preparations_.try_emplace(own.fingerprint(), own);
    if (fresh) {
      bytes_ += kOfEntry + std::ssize(own.name()) + (defined.empty() ? 0 : of_state);
      reserve(bytes_);
    }
    meanings.preparations.push_back(kept->second);
  }
}

Meanings Glossary::read(const v1::Batch& batch, const System& system,
                        const std::function<void(std::int64_t)>& reserve) {
  Meanings meanings;
  meanings.outcomes = read_outcomes(batch.outcomes());
  if (!batch.definitions().settings().empty() && batch.settings().empty())
    throw InvalidInput("it defines unitaries, and no axis names one");
  if (!batch.definitions().preparations().empty() && batch.prepared().empty())
    throw InvalidInput("it defines preparations, and no axis names one");
  // So many particles have only turns of the whole spin, which mean the same at any spin.
  const Spin spin = system.spin.value_or(Spin::from_two_j(2));
  if (batch.theta().empty()) read_settings(batch, spin, reserve, meanings);
  if (detail::has_preparations(batch)) read_preparations(batch, spin, reserve, meanings);
  if (batch.has_definitions()) read_detector(batch, spin, meanings);
  return meanings;
}

}  // namespace spintomo::server
