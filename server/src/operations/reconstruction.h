#pragma once

#include "admission/points.h"
#include "reconstruct/head_start.h"

namespace spintomo::server {

/// Each may be null. The sums are caught up first. Maximum likelihood starts from the estimate unless that is empty,
/// and leaves its state there.
struct HeadStarts {
  detail::RunningSums* sums = nullptr;
  detail::Blocks* estimate = nullptr;
};

/// From what `intake` holds, on a worker that the caller has taken.
void reconstruct_point(const Intake& intake, const ReconstructOptions& options, HeadStarts head_starts,
                       v1::Reconstruction& out);

/// Throws InvalidInput unless the selection fits the labels, and leaves an axis.
void require_axes(const Points& points);

/// Of data that are no series.
void write_reconstruction(const Points& points, const ReconstructOptions& options, ComputePool& pool,
                          ComputePool::Caller caller, v1::Reconstruction& out, HeadStarts head_starts = {});

}  // namespace spintomo::server
