#pragma once

#include "spintomo/basis/multipoles.h"
#include "spintomo/estimate/map_samples.h"
#include "spintomo/warning.h"

namespace spintomo::detail {

/// The state behind samples of Q or W. The map is fitted by harmonics, and each rank is divided by its gain in the
/// paper's Table VII. The gains of Q fall steeply, so its ranks are cut off where they would add more noise than
/// signal.
struct InvertedMap {
  InvertedMap(const SampledMap& map, int max_rank);

  Vector components;
  /// The points fix each rank below this one.
  int determined_ranks = 0;
  Index determined_parameters = 0;
  int kept_rank = 0;
  /// By how much the inversion multiplies the errors of that rank, relative to rank 0.
  double amplification = 1;
  Vector residuals;
  std::vector<Warning> warnings;
};

}  // namespace spintomo::detail
