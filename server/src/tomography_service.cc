#include "calls.h"
#include "guarded_parse.h"
#include "operations.h"
#include "reconstruction.h"
#include "services.h"
#include "spintomo/error.h"
#include "spintomo/v1/spintomo.grpc.pb.h"

namespace spintomo::server {
namespace {

using grpc::ServerContext;
using grpc::Status;

class TomographyService final : public v1::TomographyService::Service {
 public:
  explicit TomographyService(Calls& calls) : calls_(calls) {
    // Reconstruct is the service's first method. It takes the request as bytes, to look at them before parsing.
    using Streamer = grpc::ServerUnaryStreamer<grpc::ByteBuffer, v1::ReconstructResponse>;
    MarkMethodStreamed(0, new grpc::internal::StreamedUnaryHandler<grpc::ByteBuffer, v1::ReconstructResponse>(
                              [this](ServerContext* context, Streamer* streamer) {
                                return calls_.serve(*context, "Reconstruct", [&] {
                                  grpc::ByteBuffer bytes;
                                  if (!streamer->Read(&bytes)) throw Cancelled("the request did not arrive");
                                  v1::ReconstructResponse response;
                                  answer(parse_reconstruct_request(bytes, calls_.resources.limits), calls_.resources,
                                         response);
                                  streamer->WriteLast(response, {});
                                });
                              }));
  }

  Status ReconstructStream(ServerContext* context, grpc::ServerReader<v1::ReconstructStreamRequest>* reader,
                           v1::ReconstructStreamResponse* response) override {
    return calls_.serve(*context, "ReconstructStream", [&] {
      const Budget::Lease open(calls_.resources.streams, 1);
      StreamIntake stream(calls_.resources);
      for (v1::ReconstructStreamRequest message; reader->Read(&message);) stream.add(message);
      if (context->IsCancelled()) throw Cancelled("the stream broke off before its end");
      write_reconstruction(stream.intake(), stream.options(), calls_.resources.pool, ComputePool::Caller::kStream,
                           *response->mutable_reconstruction());
    });
  }

  Status ComputeMap(ServerContext* context, const v1::ComputeMapRequest* request,
                    v1::ComputeMapResponse* response) override {
    return unary(context, "ComputeMap", request, response);
  }

  Status Simulate(ServerContext* context, const v1::SimulateRequest* request, v1::SimulateResponse* response) override {
    return unary(context, "Simulate", request, response);
  }

  Status GenerateAxes(ServerContext* context, const v1::GenerateAxesRequest* request,
                      v1::GenerateAxesResponse* response) override {
    return unary(context, "GenerateAxes", request, response);
  }

  Status ComputeOperator(ServerContext* context, const v1::ComputeOperatorRequest* request,
                         v1::ComputeOperatorResponse* response) override {
    return unary(context, "ComputeOperator", request, response);
  }

  Status ComputeTransitions(ServerContext* context, const v1::ComputeTransitionsRequest* request,
                            v1::ComputeTransitionsResponse* response) override {
    return unary(context, "ComputeTransitions", request, response);
  }

  Status GetServerInfo(ServerContext* context, const v1::GetServerInfoRequest* request,
                       v1::GetServerInfoResponse* response) override {
    return unary(context, "GetServerInfo", request, response);
  }

 private:
  template <typename Request, typename Response>
  Status unary(ServerContext* context, std::string_view method, const Request* request, Response* response) const {
    return calls_.serve(*context, method, [&] { answer(*request, calls_.resources, *response); });
  }

  Calls& calls_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_tomography_service(Calls& calls) {
  return std::make_unique<TomographyService>(calls);
}

}  // namespace spintomo::server
