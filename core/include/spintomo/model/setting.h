#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/model/preparation.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// What is done to the spin before its levels are read: a unitary U, after which the detector sees UρU†. Copies are
/// cheap. In the tomography of a channel it also says what was prepared.
class Setting {
 public:
  /// The most levels of a setting that is no rotation of the whole spin.
  static constexpr int kMostLevels = 48;

  enum class Kind {
    /// One pulse on the whole spin, whose area is θ.
    kAxis,
    /// Several of those. They make an axis too, but PulseErrors does not describe their errors.
    kRotations,
    /// Pulses of which some turn two levels alone.
    kTwoLevelPulses,
    kMatrix,
  };

  explicit Setting(Direction axis) : axis_(axis) {}
  /// Pulses in time order, such as "I" or "x90 y-45". x90 is exp(−i·90°·Jx). x90(0,1) turns those two levels alone, as
  /// a spin 1/2 whose up is the first; level 0 is m = +j. Throws InvalidInput that names the pulse.
  static Setting of_pulses(Spin spin, std::string_view pulses);
  /// Throws InvalidInput unless the matrix is unitary up to rounded digits. The nearest unitary takes its place.
  static Setting of_matrix(std::string name, const Operator& unitary);
  /// Its matrix is the one of that name in ReconstructOptions::settings.
  static Setting of_name(std::string name);
  /// The same setting, on what the channel makes of that preparation.
  Setting after(Preparation preparation) const;

  const Preparation& preparation() const { return preparation_; }
  Kind kind() const { return parts_ ? parts_->kind : Kind::kAxis; }
  bool turns_whole_spin() const { return kind() == Kind::kAxis || kind() == Kind::kRotations; }
  /// What a turn of the whole spin measures; otherwise z.
  Direction axis() const { return axis_; }
  /// Its pulses or the name of its matrix; empty for a plain axis.
  std::string_view name() const { return parts_ ? parts_->name : std::string_view(); }
  /// Empty if it turns the whole spin, or has only a name.
  const Operator& matrix() const;
  /// U. For a turn of the whole spin it may differ by phases of the levels, which no detector sees.
  Operator unitary(Spin spin) const;
  /// How far a matrix that was given lay from a unitary.
  double rounding() const { return parts_ ? parts_->rounding : 0; }
  /// Settings with the same axis and the same fingerprint are the same.
  std::uint64_t fingerprint() const { return (parts_ ? parts_->fingerprint : 0) + 31 * preparation_.fingerprint(); }

 private:
  struct Parts {
    Kind kind = Kind::kAxis;
    std::string name;
    Operator matrix = {};
    double rounding = 0;
    std::uint64_t fingerprint = 0;
  };
  static Setting made_of(Direction axis, Parts parts);

  Direction axis_;
  std::shared_ptr<const Parts> parts_;
  Preparation preparation_;
};

/// A list of settings, in which plain axes take no more room than their angles.
class Settings {
 public:
  Settings() = default;
  explicit Settings(std::vector<Direction> axes) : directions_(std::move(axes)) {}

  void push_back(const Setting& setting);
  void reserve(std::int64_t count) { directions_.reserve(count); }

  std::int64_t size() const { return std::ssize(directions_); }
  Setting operator[](std::int64_t index) const { return named_.empty() ? Setting(directions_[index]) : named_[index]; }
  /// Setting::axis of each.
  const std::vector<Direction>& directions() const { return directions_; }
  bool have_names() const { return have_names_; }
  /// How many have a preparation.
  std::int64_t prepared_count() const { return prepared_count_; }
  bool turn_whole_spin() const { return turn_whole_spin_; }
  /// Whether all are of Setting::Kind::kAxis.
  bool are_single_pulses() const { return are_single_pulses_; }

  /// With each matrix that has a name among `matrices` replaced by that one. Throws InvalidInput if a setting is left
  /// without its matrix, or has one of the wrong size.
  Settings defined_by(const std::vector<Setting>& matrices, Spin spin) const;
  /// The same for the states of their preparations too.
  Settings defined_by(const std::vector<Setting>& matrices, const std::vector<Preparation>& states, Spin spin) const;

 private:
  std::vector<Direction> directions_;
  // All of them, once one has a name or a preparation.
  std::vector<Setting> named_;
  std::int64_t prepared_count_ = 0;
  bool have_names_ = false;
  bool turn_whole_spin_ = true;
  bool are_single_pulses_ = true;
};

/// The d² − d + 1 sequences that fix any state if every level is read: I, and x90 and y90 between each two levels. With
/// `neighbours_only`, a pulse joins only adjacent levels, and π pulses first bring the two together.
std::vector<std::string> two_level_pulses(Spin spin, bool neighbours_only = false);

}  // namespace spintomo
