#pragma once

#include "model/setting_map.h"

namespace spintomo::detail {

/// Rotations of the whole spin, with every level read. Row k has F_k(n) = Σ_m f_k(m) P(m|n), which only the
/// coefficients of rank k move. Copies are cheap.
class MomentMap final : public SettingMap {
 public:
  MomentMap(StateSpace space, std::span<const Direction> axes)
      : SettingMap(std::move(space)), harmonics_(std::make_shared<const HarmonicTransform>(axes)) {}

  const HarmonicTransform& harmonics() const { return *harmonics_; }
  Index size() const override { return harmonics_->size(); }
  Index block_count() const override { return harmonics_->block_count(); }
  Index row_count(int max_rank) const override { return max_rank + 1; }
  int rank_of_rows(Index rows) const override { return static_cast<int>(rows) - 1; }

  void for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const override;
  Vector gather(int max_rank, const BlockValues& values_of) const override;
  std::vector<Vector> round_trips(std::span<const Vector> vectors, Index count, int max_rank,
                                  const BlockResponses& respond) const override;

 private:
  Vector adjoint_of_parts(int max_rank, const std::vector<Matrix>& parts) const;

  std::shared_ptr<const HarmonicTransform> harmonics_;
};

}  // namespace spintomo::detail
