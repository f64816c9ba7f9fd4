#pragma once

#include "resources.h"
#include "spintomo/reconstruct.h"
#include "spintomo/v1/spintomo.pb.h"
#include "store/run_store.h"

namespace spintomo::server {

/// The calls on stored runs, free of gRPC.
class Runs {
 public:
  Runs(RunStore& store, Resources& resources) : store_(store), resources_(resources) {}

  void answer(const v1::CreateRunRequest& request, v1::CreateRunResponse& response);
  void answer(const v1::GetRunRequest& request, v1::GetRunResponse& response);
  void answer(const v1::AppendBatchRequest& request, v1::AppendBatchResponse& response);
  void answer(const v1::EstimateRunRequest& request, v1::EstimateRunResponse& response);
  void answer(const v1::ListRunsRequest& request, v1::ListRunsResponse& response);
  void answer(const v1::ExportRunRequest& request, v1::ExportRunResponse& response);
  void answer(const v1::DeleteRunRequest& request, v1::DeleteRunResponse& response);

  RunRecord find(const std::string& name);
  /// From the batches that `run` counts. False if none of their axes holds anything.
  bool estimate(const RunRecord& run, const v1::ReconstructOptions& options, ComputePool::Caller caller,
                v1::Reconstruction& out);

 private:
  RunStore& store_;
  Resources& resources_;
};

void write_run(const RunRecord& run, v1::Run& out);

}  // namespace spintomo::server
