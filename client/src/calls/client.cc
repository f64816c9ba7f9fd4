#include "spintomo/client/client.h"

#include <grpcpp/generic/generic_stub.h>

#include <utility>

#include "calls/connection.h"

namespace spintomo::client {

using Stub = v1::TomographyService::Stub;

Client::Client(const ClientOptions& options) : Client(open_channel(options), options) {}

Client::Client(std::shared_ptr<grpc::Channel> channel, const ClientOptions& options)
    : connection_(std::make_shared<const Connection>(std::move(channel), options)) {}

Client Client::on_behalf_of(const Caller& caller) const {
  Client other = *this;
  other.connection_ = std::make_shared<const Connection>(*connection_, caller);
  return other;
}

v1::ComputeMapResponse Client::compute_map(const v1::ComputeMapRequest& request) const {
  return connection_->call(connection_->tomography, &Stub::ComputeMap, request);
}

v1::SimulateResponse Client::simulate(const v1::SimulateRequest& request) const {
  return connection_->call(connection_->tomography, &Stub::Simulate, request);
}

v1::GenerateAxesResponse Client::generate_axes(const v1::GenerateAxesRequest& request) const {
  return connection_->call(connection_->tomography, &Stub::GenerateAxes, request);
}

v1::ComplexMatrix Client::compute_operator(const v1::ComputeOperatorRequest& request) const {
  return std::move(*connection_->call(connection_->tomography, &Stub::ComputeOperator, request).mutable_matrix());
}

v1::ComputeTransitionsResponse Client::compute_transitions(const v1::ComputeTransitionsRequest& request) const {
  return connection_->call(connection_->tomography, &Stub::ComputeTransitions, request);
}

bool Client::is_serving() const {
  CallContext context;
  connection_->prepare(context);
  const grpc::Slice nothing;
  grpc::CompletionQueue queue;
  const auto call =
      grpc::GenericStub(connection_->channel)
          .PrepareUnaryCall(&context, "/grpc.health.v1.Health/Check", grpc::ByteBuffer(&nothing, 1), &queue);
  call->StartCall();
  grpc::ByteBuffer response;
  grpc::Status status;
  call->Finish(&response, &status, &status);
  void* tag = nullptr;
  bool done = false;
  queue.Next(&tag, &done);
  connection_->check(status);
  grpc::Slice bytes;
  constexpr std::string_view kServing = "\x08\x01";  // Field 1, the status, is 1.
  return response.DumpToSingleSlice(&bytes).ok() && std::string(bytes.begin(), bytes.end()) == kServing;
}

v1::GetProgressResponse Client::progress() const {
  constexpr auto kPatience = std::chrono::seconds(2);
  v1::GetProgressRequest request;
  request.set_caller(connection_->caller);
  CallContext context;
  connection_->prepare(context);
  context.set_deadline(std::chrono::system_clock::now() + kPatience);
  v1::GetProgressResponse response;
  connection_->check(connection_->tomography->GetProgress(&context, request, &response));
  return response;
}

v1::GetServerInfoResponse Client::server_info() const {
  return connection_->call(connection_->tomography, &Stub::GetServerInfo, v1::GetServerInfoRequest());
}

}  // namespace spintomo::client
