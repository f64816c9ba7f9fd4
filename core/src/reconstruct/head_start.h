#pragma once

#include "estimate/linear_fit.h"
#include "estimate/maximum_likelihood.h"
#include "estimate/pooling.h"
#include "spintomo/reconstruct.h"

namespace spintomo::detail {

/// Work that was done while the data arrived. It changes no answer beyond rounding and the tolerance of maximum
/// likelihood. Each part may be null.
struct HeadStart {
  /// The data are its axes(). The options must not need the rows.
  const PooledCounts* pooled = nullptr;
  /// From running_sums(), caught up with the data.
  RunningSums* sums = nullptr;
  /// An earlier estimate, for maximum likelihood to start from.
  const Blocks* estimate = nullptr;
};

/// Whether pooled counts are too little for these options.
inline bool needs_rows(const ReconstructOptions& options) { return options.residuals || options.detection_noise > 0; }

/// For maximum likelihood.
StoppingRule stopping_rule(const ReconstructOptions& options);

/// Nothing if the options leave no part of the fit to do early.
std::optional<RunningSums> running_sums(const ReconstructOptions& options, Spin spin);

Reconstruction reconstruct(const Measurements& data, const ReconstructOptions& options, HeadStart head_start);

}  // namespace spintomo::detail
