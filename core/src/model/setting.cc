#include "spintomo/model/setting.h"

#include <map>

#include "model/pulses.h"
#include "spintomo/error.h"
#include "spintomo/spin/rotations.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::in_quotes;
using detail::text;

// Three decimals, as in 0.707, leave U†U about this far from 1.
constexpr double kLargestUnitaryError = 5e-3;

void check_levels(Index levels, std::string_view name) {
  if (levels <= Setting::kMostLevels) return;
  throw LimitExceeded(text("the setting ", in_quotes(name), " is no turn of the whole spin, and such have a limit of ",
                           Setting::kMostLevels, " levels; these are ", levels));
}

// Newton and Schulz's iteration for the polar factor, which keeps the zeros of a sparse matrix.
Operator nearest_unitary(Operator matrix) {
  constexpr int kSteps = 4;
  const Operator identity = Operator::Identity(matrix.rows(), matrix.cols());
  for (int step = 0; step < kSteps; ++step)
    matrix = detail::operator_product(matrix, (3 * identity - detail::operator_product(matrix.adjoint(), matrix)) / 2);
  return matrix;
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
  if (!unitary.allFinite()) throw InvalidInput(subject + " has an element that is not finite, so it is not unitary");
  const Operator identity = Operator::Identity(unitary.rows(), unitary.cols());
  const double error = (detail::operator_product(unitary.adjoint(), unitary) - identity).cwiseAbs().maxCoeff();
  if (!(error <= kLargestUnitaryError)) {
    throw InvalidInput(text(subject, " is not unitary: its product with its adjoint is off the identity by ",
                            detail::rounded(error), "; check its normalisation and its imaginary parts"));
  }
  constexpr double kExact = 1e-14;
  return made_of({}, {Kind::kMatrix, std::move(name), error < kExact ? unitary : nearest_unitary(unitary), error});
}

Setting Setting::of_name(std::string name) { return made_of({}, {Kind::kMatrix, std::move(name)}); }

const Operator& Setting::matrix() const {
  static const Operator kNone;
  return parts_ ? parts_->matrix : kNone;
}

Operator Setting::unitary(Spin spin) const { return turns_whole_spin() ? frame(spin, axis_).adjoint() : matrix(); }

void Settings::push_back(const Setting& setting) {
  if (!named_.empty() || !setting.name().empty()) {
    for (std::size_t k = named_.size(); k < directions_.size(); ++k) named_.emplace_back(directions_[k]);
    named_.push_back(setting);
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
    if (given != by_name.end()) setting = *given->second;
    if (setting.kind() == Setting::Kind::kMatrix && setting.matrix().size() == 0 && own.contains(setting.name()))
      setting = *own.at(setting.name());
    const Index levels = setting.matrix().rows();
    if (setting.turns_whole_spin() || levels == spin.dimension()) continue;
    const std::string subject = "the setting " + in_quotes(setting.name());
    if (levels == 0 && matrices.empty()) throw InvalidInput(subject + " has no matrix; give those with `settings`");
    if (levels == 0) throw InvalidInput(subject + " is not among those of `settings`");
    throw InvalidInput(text(subject, " has ", levels, " levels, and spin ", spin.name(), " has ", spin.dimension()));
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
