#include "tomography_service.h"

#include "calls.h"
#include "operations.h"
#include "reconstruction.h"
#include "spintomo/error.h"
#include "spintomo/v1/spintomo.grpc.pb.h"

namespace spintomo::server {
namespace {

using grpc::ServerContext;
using grpc::Status;

class TomographyService final : public v1::TomographyService::Service {
 public:
  explicit TomographyService(const Limits& limits) : limits_(limits) {}

  Status Reconstruct(ServerContext* context, const v1::ReconstructRequest* request,
                     v1::ReconstructResponse* response) override {
    return unary(context, "Reconstruct", request, response);
  }

  Status ReconstructStream(ServerContext* context, grpc::ServerReader<v1::ReconstructStreamRequest>* reader,
                           v1::ReconstructStreamResponse* response) override {
    return serve_call(*context, "ReconstructStream", [&] {
      StreamIntake stream(limits_);
      for (v1::ReconstructStreamRequest message; reader->Read(&message);) stream.add(message);
      if (context->IsCancelled()) throw Cancelled("the stream broke off before its end");
      write_reconstruction(stream.intake(), stream.options(), *response->mutable_reconstruction());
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
    return serve_call(*context, method, [&] { answer(*request, limits_, *response); });
  }

  Limits limits_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_tomography_service(const Limits& limits) {
  return std::make_unique<TomographyService>(limits);
}

}  // namespace spintomo::server
