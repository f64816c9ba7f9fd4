#pragma once

#include "model/response_map.h"

namespace spintomo::detail {

/// A channel between a preparation σ and any setting and detector. The effect of a reading is d · σᵀ ⊗ E, so its probe
/// is the product of an **input**, d times the multipoles of σ, with the probe of E.
class ChannelMap final : public DenseMap {
 public:
  /// Every setting must have its preparation, with the state. The gains are as in ResponseMap. Throws LimitExceeded if
  /// the preparations and settings differ too much for their size.
  ChannelMap(const StateSpace& space, Settings settings, std::vector<Matrix> gains, std::vector<int> gains_of_setting);

  Index size() const override { return settings_.size(); }
  Index block_count() const override { return std::ssize(panels_); }
  Index row_count(int /*max_rank*/) const override { return rows_; }

  void for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const override;
  Vector gather(int max_rank, const BlockValues& values_of) const override;

  const Settings& settings() const override { return settings_; }
  int max_rank() const override { return space().spin().two_j(); }
  double largest_square_gain() const override { return space().spin().dimension() * reading_gain_; }
  Matrix effects(Index first, Index count) const override;
  Matrix before_detector(const Vector& coefficients) const override;
  std::unique_ptr<const DenseMap> subset(std::span<const Index> chosen) const override;
  bool equals(const DenseMap& /*other*/) const override { return false; }
  std::size_t bytes() const override;

  /// A column for each distinct preparation.
  const Matrix& inputs() const { return inputs_; }
  Index input_of(Index setting) const { return input_of_[setting]; }
  /// The settings of each input.
  const std::vector<std::vector<Index>>& members() const { return members_; }
  /// Settings that differ only in their preparation are one **reading**.
  Index reading_count() const { return probes_.cols() / rows_; }
  Index reading_of(Index setting) const { return reading_of_[setting]; }
  /// Of its moments, without the trace on either side.
  auto probes_of(Index reading) const { return probes_.block(1, rows_ * reading + 1, probes_.rows() - 1, rows_ - 1); }
  /// DenseMap::largest_square_gain of the readings alone.
  double reading_gain() const { return reading_gain_; }

 private:
  // A table of some inputs by some readings, which one product fills. If the preparations mostly share their settings,
  // one holds all, and otherwise each has its own.
  struct Panel {
    Index first_input = 0;
    Index input_count = 0;
    // Empty for all.
    std::vector<Index> readings = {};
    // Its settings, and the place of each in the table, column by column.
    std::vector<Index> members = {};
    std::vector<Index> cells = {};
  };
  void find_inputs();
  void find_readings();
  void lay_out_panels();
  Matrix probes_in(const Panel& panel) const;

  Settings settings_;
  std::vector<Matrix> gains_;
  std::vector<int> gains_of_setting_;
  Index rows_;
  Matrix inputs_;
  std::vector<Index> input_of_;
  std::vector<std::vector<Index>> members_;
  // Of each reading's moments, with the trace.
  Matrix probes_;
  std::vector<Index> reading_of_;
  double reading_gain_ = 0;
  std::vector<Panel> panels_;
};

}  // namespace spintomo::detail
