#include "runs/watch.h"
#include "service/services.h"
#include "spintomo/work_scope.h"

namespace spintomo::server {

std::unique_ptr<Service> make_run_service(Calls& calls, RunStore& store) {
  auto service = std::make_unique<Service>("spintomo.v1.RunService", calls);
  const auto runs = std::make_shared<Runs>(store, calls.resources);
  const auto delegate = [runs](const auto& request, auto& response) { runs->answer(request, response); };
  service->add_unary<v1::CreateRunRequest, v1::CreateRunResponse>("CreateRun", delegate, detail::Access::kChange);
  service->add_unary<v1::GetRunRequest, v1::GetRunResponse>("GetRun", delegate);
  service->add_unary<v1::AppendBatchRequest, v1::AppendBatchResponse>("AppendBatch", delegate, detail::Access::kChange);
  service->add_unary<v1::RetractBatchRequest, v1::RetractBatchResponse>("RetractBatch", delegate,
                                                                        detail::Access::kChange);
  service->add_unary<v1::EstimateRunRequest, v1::EstimateRunResponse>("EstimateRun", delegate);
  service->add_unary<v1::PlanRunRequest, v1::PlanRunResponse>("PlanRun", delegate);
  service->add_unary<v1::ListRunsRequest, v1::ListRunsResponse>("ListRuns", delegate);
  service->add_unary<v1::ExportRunRequest, v1::ExportRunResponse>("ExportRun", delegate);
  service->add_unary<v1::DeleteRunRequest, v1::DeleteRunResponse>("DeleteRun", delegate, detail::Access::kChange);
  service->add("WatchRun", [&calls, runs](Exchange& exchange) {
    const Budget::Lease stream(calls.resources.streams, 1);
    // A watcher would otherwise hold up a shutdown for its whole grace.
    const WorkScope scope([&calls] {
      if (calls.draining) throw Unavailable("the server is shutting down; watch again");
      return false;
    });
    watch_run(*runs, exchange.request<v1::WatchRunRequest>(),
              [&exchange](v1::WatchRunResponse& update) { exchange.write(update); });
  });
  return service;
}

}  // namespace spintomo::server
