#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spintomo/model/response.h"
#include "spintomo/model/setting.h"

namespace spintomo {

/// One real reading. What is optional is given for every reading or for none.
struct Reading {
  double value = 0;
  /// Its standard error.
  std::optional<double> error = std::nullopt;
  /// The shots that it is the mean of. If the response has only two values, they make it counts.
  std::optional<double> shots = std::nullopt;
  std::optional<double> weight = std::nullopt;
  /// The row of the response, if that has several.
  std::string_view outcome = {};

  /// Throws InvalidInput unless each number is finite, and all but the value are not negative.
  void check() const;
};

/// Readings of a real signal, in the order measured. Each has its own noise: from its error or its shots, or else from
/// the residuals of the fit.
class Signals {
 public:
  /// For SignalKind::kGiven, the response is ReconstructOptions::response. Q and W may have any normalisation.
  explicit Signals(Spin spin, SignalKind kind = SignalKind::kGiven) : spin_(spin), kind_(kind) {}

  /// A reading of weight 0 or of no shots is skipped. If it throws InvalidInput, nothing has changed.
  void add(const Setting& setting, const Reading& reading);
  /// As in Measurements.
  void set_repeat(std::int64_t repeat);

  Spin spin() const { return spin_; }
  SignalKind kind() const { return kind_; }
  std::int64_t size() const { return settings_.size(); }
  const Settings& settings() const { return settings_; }
  const std::vector<double>& values() const { return values_; }
  /// Each of these is empty if it was not given.
  const std::vector<double>& errors() const { return errors_; }
  const std::vector<double>& shots() const { return shots_; }
  const std::vector<std::int64_t>& repeats() const { return repeats_; }
  /// The weights that were given, or else 1 for each.
  const std::vector<double>& weights() const { return weights_; }
  bool has_weights() const { return has_weights_; }
  /// The names in the order in which they first occur, and the place of each reading's among them.
  const std::vector<std::string>& outcomes() const { return outcomes_; }
  const std::vector<int>& outcome_of_reading() const { return outcome_of_reading_; }
  double shot_count() const { return shot_count_; }

 private:
  int place_of(std::string_view outcome);

  Spin spin_;
  SignalKind kind_;
  Settings settings_;
  std::vector<double> values_;
  std::vector<double> errors_;
  std::vector<double> shots_;
  std::vector<double> weights_;
  std::vector<std::string> outcomes_;
  std::vector<int> outcome_of_reading_;
  std::vector<std::int64_t> repeats_;
  std::optional<std::int64_t> repeat_;
  double shot_count_ = 0;
  bool has_weights_ = false;
};

/// "signals", "parity", "Q" or "W".
std::string_view name_of(SignalKind kind);

}  // namespace spintomo
