#include "services.h"
#include "spintomo/v1/spintomo.grpc.pb.h"
#include "spintomo/work_scope.h"
#include "watch.h"

namespace spintomo::server {
namespace {

class RunService final : public v1::RunService::Service {
 public:
  using Context = grpc::ServerContext;
  using Status = grpc::Status;

  RunService(Calls& calls, RunStore& store) : calls_(calls), runs_(store, calls.resources) {}

  Status CreateRun(Context* context, const v1::CreateRunRequest* request, v1::CreateRunResponse* response) override {
    return unary(context, "CreateRun", request, response);
  }
  Status GetRun(Context* context, const v1::GetRunRequest* request, v1::GetRunResponse* response) override {
    return unary(context, "GetRun", request, response);
  }
  Status AppendBatch(Context* context, const v1::AppendBatchRequest* request,
                     v1::AppendBatchResponse* response) override {
    return unary(context, "AppendBatch", request, response);
  }
  Status EstimateRun(Context* context, const v1::EstimateRunRequest* request,
                     v1::EstimateRunResponse* response) override {
    return unary(context, "EstimateRun", request, response);
  }
  Status ListRuns(Context* context, const v1::ListRunsRequest* request, v1::ListRunsResponse* response) override {
    return unary(context, "ListRuns", request, response);
  }
  Status ExportRun(Context* context, const v1::ExportRunRequest* request, v1::ExportRunResponse* response) override {
    return unary(context, "ExportRun", request, response);
  }
  Status DeleteRun(Context* context, const v1::DeleteRunRequest* request, v1::DeleteRunResponse* response) override {
    return unary(context, "DeleteRun", request, response);
  }

  Status WatchRun(Context* context, const v1::WatchRunRequest* request,
                  grpc::ServerWriter<v1::WatchRunResponse>* writer) override {
    return calls_.serve(*context, "WatchRun", [&] {
      const Budget::Lease stream(calls_.resources.streams, 1);
      // A watcher would otherwise hold up a shutdown for its whole grace.
      const WorkScope scope([this] {
        if (calls_.draining) throw Unavailable("the server is shutting down; watch again");
        return false;
      });
      watch_run(runs_, *request, [writer](const v1::WatchRunResponse& update) { return writer->Write(update); });
    });
  }

 private:
  template <typename Request, typename Response>
  Status unary(Context* context, std::string_view method, const Request* request, Response* response) {
    return calls_.serve(*context, method, [&] { runs_.answer(*request, *response); });
  }

  Calls& calls_;
  Runs runs_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_run_service(Calls& calls, RunStore& store) {
  return std::make_unique<RunService>(calls, store);
}

}  // namespace spintomo::server
