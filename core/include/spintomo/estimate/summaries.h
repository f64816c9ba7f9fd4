#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "spintomo/model/setting.h"

namespace spintomo {

/// The mean and the variance of m along each axis, in place of its shots. Only the method of moments can use them.
class Summaries {
 public:
  /// N, or 2j of one spin.
  explicit Summaries(double particles);

  struct Row {
    double mean = 0;
    /// The sample variance, which divides by one less than the shots.
    double variance = 0;
    /// Without them there are no error bars, unless there are repeats. Give them for every row or for none.
    std::optional<double> shots = std::nullopt;

    /// Throws InvalidInput unless these are the numbers of some shots.
    void check() const;
  };
  /// A row of no shots is skipped. If it throws InvalidInput, nothing has changed.
  void add(const Setting& setting, const Row& row);
  /// As in Measurements.
  void set_repeat(std::int64_t repeat);

  double particles() const { return particles_; }
  std::int64_t size() const { return settings_.size(); }
  const Settings& settings() const { return settings_; }
  const std::vector<Row>& rows() const { return rows_; }
  const std::vector<std::int64_t>& repeats() const { return repeats_; }
  double shot_count() const { return shot_count_; }

 private:
  double particles_;
  Settings settings_;
  std::vector<Row> rows_;
  std::vector<std::int64_t> repeats_;
  std::optional<std::int64_t> repeat_;
  double shot_count_ = 0;
};

}  // namespace spintomo
