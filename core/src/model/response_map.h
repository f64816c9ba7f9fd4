#pragma once

#include <memory>

#include "model/dense_map.h"
#include "model/unitary_map.h"

namespace spintomo::detail {

/// Any settings, and then any detector: the F_λ of each setting times the detector's gains.
class ResponseMap final : public DenseMap {
 public:
  /// `gains` are as in Detector::Basis. If there are several, `gains_of_setting` chooses among them.
  ResponseMap(const StateSpace& space, Settings settings, std::vector<Matrix> gains, std::vector<int> gains_of_setting);

  Index size() const override { return settings_.size(); }
  Index block_count() const override { return levels_->block_count(); }
  Index row_count(int /*max_rank*/) const override { return gains_[0].rows(); }

  void for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const override;
  Vector gather(int max_rank, const BlockValues& values_of) const override;

  const Settings& settings() const override { return settings_; }
  int max_rank() const override { return max_rank_; }
  double largest_square_gain() const override;
  Matrix effects(Index first, Index count) const override;
  Matrix before_detector(const Vector& coefficients) const override { return levels_->forward(coefficients); }
  std::unique_ptr<const DenseMap> subset(std::span<const Index> chosen) const override;
  bool equals(const DenseMap& any) const override;
  std::size_t bytes() const override;

  /// The map to the F_λ.
  const SettingMap& levels() const { return *levels_; }
  /// That same map; null if the settings turn the whole spin.
  const UnitaryMap* unitaries() const { return unitaries_; }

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
