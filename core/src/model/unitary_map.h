#pragma once

#include <optional>

#include "model/setting_map.h"
#include "model/sparse_projectors.h"
#include "spintomo/model/setting.h"

namespace spintomo::detail {

/// Any unitaries on one spin, with every level read. Row k has F_k = Σ_m f_k(m) ⟨m|UρU†|m⟩, which all ranks can move.
class UnitaryMap final : public SettingMap {
 public:
  /// Every setting must have its matrix, or turn the whole spin.
  UnitaryMap(Spin spin, const Settings& settings);

  Index size() const override { return std::ssize(members_); }
  Index block_count() const override { return (size() + kSettingsInBlock - 1) / kSettingsInBlock; }
  Index row_count(int /*max_rank*/) const override { return levels_; }
  int rank_of_rows(Index /*rows*/) const override { return space().spin().two_j(); }

  void for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const override;
  Vector gather(int max_rank, const BlockValues& values_of) const override;

  /// The probe of U†|m⟩⟨m|U, a column for each level.
  Matrix projectors(Index setting) const;
  /// Only if the kets have few levels.
  const std::optional<SparseProjectors>& sparse() const { return sparse_; }
  /// The number among those of the projector that a setting reads as this level.
  Index projector_of(Index setting, Index level) const { return projector_of_[levels_ * setting + level]; }
  std::size_t bytes() const;

 private:
  static constexpr Index kSettingsInBlock = 64;
  using Amplitude = SparseProjectors::Amplitude;

  Block block(Index index) const;
  double operations() const;
  std::span<const Amplitude> ket(Index column) const {
    return std::span(amplitudes_).subspan(starts_[column], starts_[column + 1] - starts_[column]);
  }
  Operator kets_of(const Block& block) const;
  std::span<const Index> projectors_of(const Block& block) const {
    return std::span(projector_of_).subspan(levels_ * block.members[0], levels_ * block.members.size());
  }

  Index levels_;
  std::vector<Index> members_;
  // The kets U†|m⟩, setting by setting, without their zeros. A pulse between two levels leaves one or two in each.
  std::vector<Amplitude> amplitudes_;
  std::vector<std::size_t> starts_;
  std::optional<SparseProjectors> sparse_;
  std::vector<Index> projector_of_;
};

}  // namespace spintomo::detail
