#pragma once

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo::detail {

/// The negativity is at least −d/4π ∫ W over any region, and equals that where the region is that of W < 0.
class NegativityTangents {
 public:
  static constexpr double kQuadratureError = 0.01;
  explicit NegativityTangents(Spin spin);

  /// The probe for the region of the state with these multipoles.
  Vector at(const Vector& components) const;

 private:
  Spin spin_;
  Matrix azimuth_factors_;
};

}  // namespace spintomo::detail
