#include "spintomo/model/setting.h"

#include <map>

#include "model/nearest_unitary.h"
#include "model/pulses.h"
#include "spintomo/error.h"
#include "spintomo/spin/rotations.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::in_quotes;
using detail::text;

void check_levels(Index levels, std::string_view name) {
  if (levels <= Setting::kMostLevels) return;
  throw LimitExceeded(text("the setting ", in_quotes(name), " is no turn of the whole spin, and such have a limit of ",
                           Setting::kMostLevels, " levels; these are ", levels));
}

}  // namespace

Setting Setting::made_of(Direction axis, Parts parts) {
  if (parts.kind != Kind::kAxis) {
    const std::hash<std::string_view> hash;
    const std::string_view elements(reinterpret_cast<const char*>(parts.matrix.data()),
                                    sizeof(Complex) * static_cast<std::size_t>(parts.matrix.size()));
    parts.fingerprint = 31 * hash(parts.name) + hash(elements);
  }
  Setting setting(axis);
  setting.parts_ = std::make_shared<const Parts>(std::move(parts));
  return setting;
}

Setting Setting::of_pulses(Spin spin, std::string_view pulses) {
  const std::vector<detail::Pulse> sequence = detail::parse_pulses(spin, pulses);
  const std::string name(detail::trimmed(pulses));
  if (std::ranges::any_of(sequence, [](const detail::Pulse& pulse) { return pulse.levels.has_value(); })) {
    check_levels(spin.dimension(), name);
    return made_of({}, {Kind::kTwoLevelPulses, name, detail::unitary_of(spin, sequence)});
  }
  if (const std::optional<Direction> axis = detail::axis_of_one_pulse(sequence))
    return made_of(*axis, {Kind::kAxis, name});
  return made_of(detail::axis_of(sequence), {Kind::kRotations, name});
}

Setting Setting::of_matrix(std::string name, const Operator& unitary) {
  const std::string subject = "the setting " + in_quotes(name);
  if (unitary.rows() != unitary.cols() || unitary.rows() < 2)
    throw InvalidInput(text(subject, " is ", unitary.rows(), " by ", unitary.cols(), ", and a unitary is square"));
  check_levels(unitary.rows(), name);
  auto [nearest, rounding] = detail::nearest_unitary(unitary, subject);
  return made_of({}, {Kind::kMatrix, std::move(name), std::move(nearest), rounding});
}

Setting Setting::of_name(std::string name) { return made_of({}, {Kind::kMatrix, std::move(name)}); }

Setting Setting::after(Preparation preparation) const {
  Setting prepared = *this;
  prepared.preparation_ = std::move(preparation);
  return prepared;
}

const Operator& Setting::matrix() const {
  static const Operator kNone;
  return parts_ ? parts_->matrix : kNone;
}

Operator Setting::unitary(Spin spin) const { return turns_whole_spin() ? frame(spin, axis_).adjoint() : matrix(); }

void Settings::push_back(const Setting& setting) {
  if (!named_.empty() || !setting.name().empty() || setting.preparation().is_given()) {
    for (std::size_t k = named_.size(); k < directions_.size(); ++k) named_.emplace_back(directions_[k]);
    named_.push_back(setting);
    prepared_count_ += setting.preparation().is_given() ? 1 : 0;
    have_names_ = have_names_ || !setting.name().empty();
    turn_whole_spin_ = turn_whole_spin_ && setting.turns_whole_spin();
    are_single_pulses_ = are_single_pulses_ && setting.kind() == Setting::Kind::kAxis;
  }
  directions_.push_back(setting.axis());
}

Settings Settings::defined_by(const std::vector<Setting>& matrices, Spin spin) const {
  std::map<std::string_view, const Setting*> by_name;
  // A setting that has only a name may have come with its matrix elsewhere in the list.
  std::map<std::string_view, const Setting*> own;
  for (const Setting& setting : named_) {
    if (setting.kind() == Setting::Kind::kMatrix && setting.matrix().size() > 0) own[setting.name()] = &setting;
  }
  for (const Setting& matrix : matrices) by_name[matrix.name()] = &matrix;
  Settings defined = *this;
  for (Setting& setting : defined.named_) {
    const auto given = setting.kind() == Setting::Kind::kMatrix ? by_name.find(setting.name()) : by_name.end();
    if (given != by_name.end()) setting = given->second->after(setting.preparation());
    if (setting.kind() == Setting::Kind::kMatrix && setting.matrix().size() == 0 && own.contains(setting.name()))
      setting = own.at(setting.name())->after(setting.preparation());
    const Index levels = setting.matrix().rows();
    if (setting.turns_whole_spin() || levels == spin.dimension()) continue;
    const std::string subject = "the setting " + in_quotes(setting.name());
    if (levels == 0 && matrices.empty()) throw InvalidInput(subject + " has no matrix; give those with `settings`");
    if (levels == 0) throw InvalidInput(subject + " is not among those of `settings`");
    throw InvalidInput(text(subject, " has ", levels, " levels, and spin ", spin.name(), " has ", spin.dimension()));
  }
  return defined;
}

Settings Settings::defined_by(const std::vector<Setting>& matrices, const std::vector<Preparation>& states,
                              Spin spin) const {
  Settings defined = defined_by(matrices, spin);
  std::map<std::uint64_t, Preparation> known;
  for (Setting& setting : defined.named_) {
    const Preparation& given = setting.preparation();
    if (!known.contains(given.fingerprint())) known.emplace(given.fingerprint(), given.defined_by(states, spin));
    setting = setting.after(known.at(given.fingerprint()));
  }
  return defined;
}

std::vector<std::string> two_level_pulses(Spin spin, bool neighbours_only) {
  check_levels(spin.dimension(), "x90(0,1)");
  std::vector<std::string> all = {"I"};
  for (int upper = 0; upper < spin.dimension(); ++upper) {
    for (int lower = upper + 1; lower < spin.dimension(); ++lower) {
      std::string swaps;
      const int first = neighbours_only ? lower - 1 : upper;
      for (int level = upper; level < first; ++level) swaps += text("x180(", level, ',', level + 1, ") ");
      for (const char about : {'x', 'y'}) all.push_back(text(swaps, about, "90(", first, ',', lower, ')'));
    }
  }
  return all;
}

}  // namespace spintomo
