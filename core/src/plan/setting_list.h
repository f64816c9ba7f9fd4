#pragma once

#include "estimate/dense_design.h"
#include "spintomo/plan.h"

namespace spintomo::detail {

/// What one shot of each of some settings tells, if the spin is in an assumed state.
class SettingList {
 public:
  /// `state` has the coefficients of that state. The design weighs each setting by its `shots`, which are positive.
  SettingList(const StateSpace& space, const Settings& settings, const Vector& shots, const PlanOptions& options,
              const Vector& state);

  const DenseDesign& design() const { return *design_; }
  /// The mean square error of the linear estimate, with the shots that this was made for.
  double linear_square_error() const;

  /// Probes in the coordinates that the other calls take. Without one, they stand for all that is determined.
  Matrix aims(const std::optional<Vector>& probe) const;
  /// The least variance of the aims with those shots, summed. `gains` become how fast a shot on each setting lowers it.
  double variance(const Matrix& aims, const Vector& shots, Vector& gains) const;
  /// About the operations of that.
  double operations() const { return 3.0 * static_cast<double>(whitened_.size() * whitened_.rows()); }

 private:
  Index readings_each_ = 1;
  Vector shots_;
  std::unique_ptr<const DenseDesign> design_;
  // Of one shot's moments without the trace, for each reading.
  std::vector<Matrix> covariances_;
  // The effects of each setting over their noise, in coordinates in which the design's normal matrix is 1.
  Matrix whitened_;
  // DenseDesign::root, with a row for each parameter that is fixed.
  Matrix root_;
};

}  // namespace spintomo::detail
