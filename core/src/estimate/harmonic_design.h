#pragma once

#include "estimate/design.h"
#include "sphere/harmonic_fit.h"

namespace spintomo::detail {

/// One value on each axis, Σ_λ gain_λ F_λ(n), which is row 1 of its moments. The sum starts at rank 0, and row 0 is
/// left at zero, so that a fit finds the trace from the values as it does the rest.
class SummedMap final : public SettingMap {
 public:
  SummedMap(Spin spin, std::span<const Direction> axes, Vector gains);

  const HarmonicTransform& harmonics() const { return harmonics_; }
  const Vector& gains() const { return gains_; }
  Index size() const override { return harmonics_.size(); }
  Index block_count() const override { return 1; }
  Index row_count(int /*max_rank*/) const override { return 2; }
  int rank_of_rows(Index /*rows*/) const override { return static_cast<int>(gains_.size()) - 1; }

  void for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const override;
  Vector gather(int max_rank, const BlockValues& values_of) const override;

 private:
  HarmonicTransform harmonics_;
  Vector gains_;
  std::vector<Index> members_;
};

/// The case of Q and W, whose normalisation is not known. It is the fit of a function by harmonics, which needs no
/// system on an exact quadrature, and one for each order on rings.
class HarmonicDesign final : public Design {
 public:
  /// `fit` must have kept its systems, and have the same normal matrix as these points. `gains` reach its rank.
  HarmonicDesign(Spin spin, std::vector<Direction> points, std::span<const double> weights, const Vector& gains,
                 HarmonicFit fit);

  const SummedMap& map() const override { return map_; }
  std::unique_ptr<const SettingMap> map_of(std::span<const Index> settings) const override;
  void solve(std::span<Vector> coefficients) const override;
  Index determined_parameters() const override { return fit_.determined; }
  Index freedom() const override { return size() - fit_.determined; }
  Vector variances(int last_rank) const override;
  double inverse_trace() const override { return variances(max_rank()).sum(); }
  double inverse_norm() const override { return fit_.inverse_norm / units_.cwiseAbs2().minCoeff(); }
  Leverage make_leverage(double most_operations) const override;
  /// The inversion of the map gives those.
  std::vector<Warning> warnings() const override { return {}; }
  std::size_t bytes() const override { return 0; }

 private:
  Vector nearly_solved(const Vector& sums) const {
    return fit_.solved(sums.cwiseQuotient(units_)).cwiseQuotient(units_);
  }
  Vector solved_iteratively(Vector residual) const;

  std::vector<Direction> points_;
  SummedMap map_;
  HarmonicFit fit_;
  // From each multipole to its coefficient in that fit.
  Vector units_;
  // Whether its systems are the normal matrix itself.
  bool is_exact_;
};

}  // namespace spintomo::detail
