#include "batch_ids.h"
#include "calls/connection.h"
#include "calls/watch_stream.h"
#include "spintomo/client/client.h"

namespace spintomo::client {
namespace {

using RunStub = v1::RunService::Stub;

template <typename Request, typename Response>
Response call_again_and_again(const Connection& connection,
                              grpc::Status (RunStub::*method)(grpc::ClientContext*, const Request&, Response*),
                              const Request& request, bool patient = false) {
  Response response;
  connection.retry(patient, [&] {
    if constexpr (std::is_same_v<Request, v1::CreateRunRequest> || std::is_same_v<Request, v1::AppendBatchRequest>)
      connection.check_will_understand(request);
    response = connection.call(connection.runs, method, request);
  });
  return response;
}

template <typename Request>
Request request_for(const std::string& name) {
  Request request;
  request.set_name(name);
  return request;
}

v1::RetractBatchRequest retraction_of(const std::string& name, const std::string& batch_id) {
  auto request = request_for<v1::RetractBatchRequest>(name);
  request.set_batch_id(batch_id);
  return request;
}

}  // namespace

v1::Run Client::create_run(const std::string& name, int two_j, bool exist_ok) const {
  auto request = request_for<v1::CreateRunRequest>(name);
  request.set_two_j(two_j);
  request.set_exist_ok(exist_ok);
  return create_run(request);
}

v1::Run Client::create_run(const v1::CreateRunRequest& request) const {
  return call_again_and_again(*connection_, &RunStub::CreateRun, request).run();
}

v1::Run Client::get_run(const std::string& name) const {
  return call_again_and_again(*connection_, &RunStub::GetRun, request_for<v1::GetRunRequest>(name), true).run();
}

v1::AppendBatchResponse Client::append(const std::string& name, v1::Batch batch, const std::string& batch_id) const {
  auto request = request_for<v1::AppendBatchRequest>(name);
  request.set_batch_id(batch_id.empty() ? detail::fresh_batch_id() : batch_id);
  *request.mutable_batch() = std::move(batch);
  try {
    return call_again_and_again(*connection_, &RunStub::AppendBatch, request, true);
  } catch (const Unavailable& error) {
    throw Unavailable(detail::with_batch_advice(error.what(), request.batch_id()));
  } catch (const Cancelled& error) {
    throw Cancelled(detail::with_batch_advice(error.what(), request.batch_id()));
  }
}

v1::Run Client::retract(const std::string& name, const std::string& batch_id) const {
  return call_again_and_again(*connection_, &RunStub::RetractBatch, retraction_of(name, batch_id)).run();
}

v1::Run Client::restore(const std::string& name, const std::string& batch_id) const {
  v1::RetractBatchRequest request = retraction_of(name, batch_id);
  request.set_undo(true);
  return call_again_and_again(*connection_, &RunStub::RetractBatch, request).run();
}

v1::EstimateRunResponse Client::estimate_run(const std::string& name, const v1::ReconstructOptions& options) const {
  auto request = request_for<v1::EstimateRunRequest>(name);
  *request.mutable_options() = options;
  return call_again_and_again(*connection_, &RunStub::EstimateRun, request);
}

v1::PlanRunResponse Client::plan_run(const v1::PlanRunRequest& request) const {
  return call_again_and_again(*connection_, &RunStub::PlanRun, request);
}

std::vector<v1::Run> Client::list_runs() const {
  std::vector<v1::Run> runs;
  v1::ListRunsRequest request;
  do {
    const v1::ListRunsResponse page = call_again_and_again(*connection_, &RunStub::ListRuns, request);
    runs.insert(runs.end(), page.runs().begin(), page.runs().end());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return runs;
}

void Client::export_run(const std::string& name,
                        const std::function<void(const v1::ExportRunResponse&)>& on_page) const {
  export_run(request_for<v1::ExportRunRequest>(name), on_page);
}

void Client::export_run(v1::ExportRunRequest request,
                        const std::function<void(const v1::ExportRunResponse&)>& on_page) const {
  do {
    const v1::ExportRunResponse page = call_again_and_again(*connection_, &RunStub::ExportRun, request);
    on_page(page);
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
}

void Client::delete_run(const std::string& name) const {
  // Once the run was seen, finding it gone means that an earlier try got through.
  call_again_and_again(*connection_, &RunStub::GetRun, request_for<v1::GetRunRequest>(name));
  try {
    call_again_and_again(*connection_, &RunStub::DeleteRun, request_for<v1::DeleteRunRequest>(name));
  } catch (const NotFound&) {
    return;
  }
}

void Client::watch_run(const v1::WatchRunRequest& request,
                       const std::function<bool(const v1::WatchRunResponse&)>& on_update) const {
  std::int64_t seen = -1;
  bool over = false;
  const auto watch_once = [&] {
    WatchStream stream(*connection_, request);
    for (bool heard = false; !over; heard = true) {
      std::optional<v1::WatchRunResponse> update;
      try {
        update = stream.newest();
      } catch (const Unavailable&) {
        // A stream that worked for a while starts the patience anew.
        if (!heard || connection_->options.retry_seconds == 0) throw;
      }
      if (!update) return;
      // Release 1.1 has no revisions.
      const std::int64_t revision = std::max(update->run().revision(), update->run().batch_count());
      if (!update->heartbeat() && std::exchange(seen, revision) == revision && !update->finished()) continue;
      over = !on_update(*update) || update->finished();
    }
  };
  while (!over) connection_->retry(false, watch_once);
}

}  // namespace spintomo::client
