#pragma once

#include <memory>

#include "model/unitary_map.h"

namespace spintomo::detail {

/// Any settings, and then any detector: the F_λ of each setting times the detector's gains.
class ResponseMap final : public SettingMap {
 public:
  /// `gains` are as in Detector::Basis. If there are several, `gains_of_setting` chooses among them.
  ResponseMap(const StateSpace& space, Settings settings, std::vector<Matrix> gains, std::vector<int> gains_of_setting);

  Index size() const override { return settings_.size(); }
  Index block_count() const override { return levels_->block_count(); }
  Index row_count(int /*max_rank*/) const override { return gains_[0].rows(); }
  int rank_of_rows(Index /*rows*/) const override { return max_rank_; }

  void for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const override;
  Vector gather(int max_rank, const BlockValues& values_of) const override;

  const Settings& settings() const { return settings_; }
  /// The highest rank that any reading depends on.
  int max_rank() const { return max_rank_; }
  /// The largest sum of squares of one rank's gains.
  double largest_square_gain() const;
  /// The probes of the moments of some settings up to that rank, which are rows of the design matrix. Each setting has
  /// a column for each of its moments but the trace.
  Matrix effects(Index first, Index count) const;
  /// The map to the F_λ.
  const SettingMap& before_detector() const { return *levels_; }
  /// That same map; null if the settings turn the whole spin.
  const UnitaryMap* unitaries() const { return unitaries_; }

  std::unique_ptr<const ResponseMap> subset(std::span<const Index> chosen) const;
  bool operator==(const ResponseMap& other) const;
  std::size_t bytes() const;

 private:
  const Matrix& gains_of(Index setting) const {
    return gains_[gains_of_setting_.empty() ? 0 : gains_of_setting_[setting]];
  }

  Settings settings_;
  std::vector<Matrix> gains_;
  std::vector<int> gains_of_setting_;
  int max_rank_ = 1;
  std::unique_ptr<const SettingMap> levels_;
  const UnitaryMap* unitaries_ = nullptr;
};

}  // namespace spintomo::detail
