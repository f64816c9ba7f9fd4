#include "operations/operations.h"
#include "operations/stream_intake.h"
#include "service/services.h"
#include "support/text.h"
#include "wire/conversions.h"

namespace spintomo::server {
namespace {

// The next batch is likely as long, so its values keep their room. But a stream that waits must not keep much memory.
template <typename Request>
Request emptied(Request message) {
  constexpr std::size_t kMostKeptBytes = 2U << 20U;
  Request next;
  v1::Batch& batch = *message.mutable_batch();
  if (sizeof(double) * batch.values().Capacity() > kMostKeptBytes) return next;
  batch.clear_values();
  next.mutable_batch()->mutable_values()->Swap(batch.mutable_values());
  return next;
}

template <typename Request>
void read_all(Exchange& exchange, StreamIntake& stream) {
  Request message;
  for (std::int64_t number = 1; at_place([number] { return detail::text("message ", number); },
                                         [&] { return exchange.read_into_empty(message); });
       ++number) {
    stream.add(message);
    message = emptied(std::move(message));
  }
}

template <typename Request, typename Response>
void reconstruct_stream(Exchange& exchange, Resources& resources) {
  const Budget::Lease open(resources.streams, 1);
  StreamIntake stream(resources);
  read_all<Request>(exchange, stream);
  Response response;
  stream.finish_with(response);
  // Only a write shows for certain whether the stream ended or broke.
  exchange.write(response);
}

void reconstruct_series(Exchange& exchange, Resources& resources) {
  const Budget::Lease open(resources.streams, 1);
  StreamIntake stream(resources);
  read_all<v1::ReconstructSeriesRequest>(exchange, stream);
  stream.finish([&exchange](v1::ReconstructSeriesResponse& next) { exchange.write(next); });
}

}  // namespace

std::unique_ptr<Service> make_tomography_service(Calls& calls) {
  auto service = std::make_unique<Service>("spintomo.v1.TomographyService", calls);
  const auto compute = [&calls](const auto& request, auto& response) { answer(request, calls.resources, response); };
  service->add_unary<v1::ReconstructRequest, v1::ReconstructResponse>("Reconstruct", compute);
  service->add("ReconstructStream", [&calls](Exchange& exchange) {
    reconstruct_stream<v1::ReconstructStreamRequest, v1::ReconstructStreamResponse>(exchange, calls.resources);
  });
  service->add("ReconstructSeries", [&calls](Exchange& exchange) { reconstruct_series(exchange, calls.resources); });
  service->add_unary<v1::ReconstructProcessRequest, v1::ReconstructProcessResponse>("ReconstructProcess", compute);
  service->add("ReconstructProcessStream", [&calls](Exchange& exchange) {
    reconstruct_stream<v1::ReconstructProcessStreamRequest, v1::ReconstructProcessStreamResponse>(exchange,
                                                                                                  calls.resources);
  });
  service->add_unary<v1::ComputeMapRequest, v1::ComputeMapResponse>("ComputeMap", compute);
  service->add_unary<v1::SimulateRequest, v1::SimulateResponse>("Simulate", compute);
  service->add_unary<v1::GenerateAxesRequest, v1::GenerateAxesResponse>("GenerateAxes", compute);
  service->add_unary<v1::ComputeOperatorRequest, v1::ComputeOperatorResponse>("ComputeOperator", compute);
  service->add_unary<v1::ComputeTransitionsRequest, v1::ComputeTransitionsResponse>("ComputeTransitions", compute);
  service->add_unary<v1::GetProgressRequest, v1::GetProgressResponse>(
      "GetProgress", [&calls](const auto& request, auto& response) { calls.progress.answer(request, response); });
  service->add_unary<v1::GetServerInfoRequest, v1::GetServerInfoResponse>("GetServerInfo", compute);
  return service;
}

}  // namespace spintomo::server
