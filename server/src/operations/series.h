#pragma once

#include "operations/reconstruction.h"

namespace spintomo::server {

/// How to reconstruct, as it was asked and as the core takes it.
struct Analysis {
  const v1::ReconstructOptions& given;
  const ReconstructOptions& options;
  ComputePool::Caller caller = ComputePool::Caller::kUnary;
  /// A run that is still growing may have fewer points than targets.
  bool may_grow = false;
};

/// Reconstructs the points side by side, and hands them on in order, a few at a time. `send` runs without a worker. A
/// point that is empty or fails gets its error, and spoils no other.
void stream_series(const Points& points, const Analysis& analysis, Resources& resources,
                   const std::function<void(v1::Series& next_points)>& send);

/// All of them in one message.
void write_series(const Points& points, const Analysis& analysis, Resources& resources, v1::Series& out);

/// Into the response's field reconstruction, or with the option `by` into its series.
template <typename Response>
void write_answer(const Points& points, const Analysis& analysis, Resources& resources, Response& response,
                  HeadStarts head_starts = {}) {
  if (points.is_series()) return write_series(points, analysis, resources, *response.mutable_series());
  write_reconstruction(points, analysis.options, resources.pool, analysis.caller, *response.mutable_reconstruction(),
                       head_starts);
}

}  // namespace spintomo::server
