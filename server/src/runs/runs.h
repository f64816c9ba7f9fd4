#pragma once

#include "operations/series.h"
#include "runs/run_cache.h"
#include "runs/shared_estimates.h"

namespace spintomo::server {

/// The calls on stored runs, free of gRPC.
class Runs {
 public:
  Runs(RunStore& store, Resources& resources) : store_(store), resources_(resources), cache_(store, resources.limits) {}

  void answer(const v1::CreateRunRequest& request, v1::CreateRunResponse& response);
  void answer(const v1::GetRunRequest& request, v1::GetRunResponse& response);
  void answer(const v1::AppendBatchRequest& request, v1::AppendBatchResponse& response);
  void answer(const v1::RetractBatchRequest& request, v1::RetractBatchResponse& response);
  void answer(const v1::EstimateRunRequest& request, v1::EstimateRunResponse& response);
  void answer(const v1::PlanRunRequest& request, v1::PlanRunResponse& response);
  void answer(const v1::ListRunsRequest& request, v1::ListRunsResponse& response);
  void answer(const v1::ExportRunRequest& request, v1::ExportRunResponse& response);
  void answer(const v1::DeleteRunRequest& request, v1::DeleteRunResponse& response);

  RunRecord find(const std::string& name);
  /// With what the run implies, and checked.
  ReconstructOptions options_for(const RunRecord& run, const v1::ReconstructOptions& options);
  /// For a watcher, from the batches that `run` counts. False while no point has an axis that holds anything, or a
  /// second repeat.
  bool estimate(const RunRecord& run, const v1::ReconstructOptions& given, const ReconstructOptions& options,
                v1::WatchRunResponse& update);
  SharedEstimates& watched() { return watched_; }

 private:
  template <typename Response>
  void estimate(const RunRecord& run, const Points& points, const Analysis& analysis, Response& response);

  RunStore& store_;
  Resources& resources_;
  RunCache cache_;
  SharedEstimates watched_;
};

void write_run(const RunRecord& run, v1::Run& out);

}  // namespace spintomo::server
