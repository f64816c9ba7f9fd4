#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spintomo/estimate/frequency_table.h"
#include "spintomo/model/setting.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

enum class ValueKind {
  /// Whole numbers of shots.
  kCounts,
  /// They sum to 1 on each axis, up to the digits typed.
  kProbabilities,
  /// Any scale, and they may dip below zero.
  kPopulations,
};

/// "counts", "probabilities" or "populations".
std::string_view name_of(ValueKind kind);

/// Throws InvalidInput if `value` cannot be one outcome's value.
void check_outcome(ValueKind kind, double value);

/// The sum of one axis's values; throws InvalidInput if they cannot be of this kind.
double checked_total(Spin spin, ValueKind kind, std::span<const double> values);

/// The same for outcomes with these names.
double checked_total(const std::vector<std::string>& outcomes, ValueKind kind, std::span<const double> values);

/// Throws InvalidInput unless the weight is finite and not negative.
void check_weight(double weight);

/// How well an axis's probabilities or populations are known. Give one of the two, and the same for every axis.
struct Precision {
  /// Probabilities count as that many shots.
  std::optional<double> shots = std::nullopt;
  /// The standard error of each value, in the values' unit.
  std::span<const double> errors = {};

  /// Throws InvalidInput unless it suits `count` values of that kind.
  void check(ValueKind kind, std::size_t count) const;
};

/// What was measured along each axis. Every axis that it holds is valid and not empty.
class Measurements {
 public:
  Measurements(Spin spin, ValueKind kind) : spin_(spin), kind_(kind) {}
  /// Of outcomes with these names, which are rows of ReconstructOptions::readout. An axis has a value for each.
  Measurements(Spin spin, ValueKind kind, std::vector<std::string> outcomes);

  /// Adds one axis with 2j+1 values, m = +j first. Give a weight for every axis or for none. An axis with nothing
  /// in it, or with weight 0, is only noted in empty_axes(). If it throws InvalidInput, nothing has changed.
  void add(Direction axis, std::span<const double> values, std::optional<double> weight = std::nullopt);
  void add(Direction axis, std::span<const double> values, std::optional<double> weight, const Precision& precision);
  /// The same for any setting, which then counts as an axis.
  void add(const Setting& setting, std::span<const double> values, std::optional<double> weight = std::nullopt,
           const Precision& precision = {});

  /// The axes that are added from now on belong to the repeat of this number, which may have occurred before. Error
  /// bars then hold the scatter between the repeats. Call it before the first axis, or never.
  void set_repeat(std::int64_t repeat);

  /// Room for this many axes in all.
  void reserve(std::int64_t axes);

  /// The same data with these named outcomes, of which any new ones were never seen. Throws InvalidInput if one of ours
  /// is not among them.
  Measurements with_outcomes(std::vector<std::string> outcomes) const;

  Spin spin() const { return spin_; }
  ValueKind kind() const { return kind_; }
  std::int64_t size() const { return settings_.size(); }
  const Settings& settings() const { return settings_; }
  const std::vector<Direction>& directions() const { return settings_.directions(); }
  /// Empty if the outcomes are the levels.
  const std::vector<std::string>& outcomes() const { return outcomes_; }
  Index outcome_count() const { return outcomes_.empty() ? spin_.dimension() : std::ssize(outcomes_); }
  /// Each axis's values over their sum: a number for each outcome, one axis after another.
  const std::vector<double>& frequencies() const { return frequencies_.all(); }
  /// The shots of each axis; empty unless the values are counts, or came with their shots.
  const std::vector<double>& shots() const { return shots_; }
  double shot_count() const { return shot_count_; }
  /// If errors were given: independent errors of the frequencies that have the same effect, laid out like those.
  const std::vector<double>& errors() const { return errors_; }
  /// Each axis's weight: the one given, else its shots, else 1.
  const std::vector<double>& weights() const { return weights_; }

  /// The repeat of each axis; empty without set_repeat().
  const std::vector<std::int64_t>& repeats() const { return repeats_; }

  /// The skipped axes, counted from 1 in the order of the calls to add().
  const std::vector<std::int64_t>& empty_axes() const { return empty_axes_; }
  /// The number, counted in the same way, of the axis at `index`.
  std::int64_t axis_number(std::int64_t index) const;

 private:
  friend const detail::FrequencyTable& table_of(const Measurements& data) { return data.frequencies_; }

  Spin spin_;
  ValueKind kind_;
  std::vector<std::string> outcomes_;
  Settings settings_;
  detail::FrequencyTable frequencies_;
  std::vector<double> shots_;
  std::vector<double> errors_;
  std::vector<double> weights_;
  std::vector<std::int64_t> empty_axes_;
  std::vector<std::int64_t> repeats_;
  std::optional<std::int64_t> repeat_;
  double shot_count_ = 0;
  bool weights_given_ = false;
};

}  // namespace spintomo
