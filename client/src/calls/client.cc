#include "spintomo/client/client.h"

#include <grpcpp/generic/generic_stub.h>

#include <utility>

#include "calls/connection.h"
#include "headers.h"

namespace spintomo::client {

using Stub = v1::TomographyService::Stub;

struct ReconstructionStream::Call {
  Call() = default;
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() {
    if (!writer) return;
    context.TryCancel();
    writer->Finish();
  }

  void end() {
    if (!writer) throw Error("the stream has already ended");
    writer->WritesDone();
    const grpc::Status status = std::exchange(writer, nullptr)->Finish();
    const auto& headers = context.GetServerInitialMetadata();
    const auto early = headers.find(detail::kEarlyErrorHeader);
    if (early == headers.end()) {
      connection->check(status);
      return connection->check_understood(newer_field, context);
    }
    const std::string words(early->second.data(), early->second.size());
    connection->check({static_cast<grpc::StatusCode>(std::stoi(words)), words.substr(words.find(' ') + 1)});
  }

  std::shared_ptr<const Connection> connection;
  grpc::ClientContext context;
  std::string newer_field;
  v1::ReconstructStreamRequest next;
  v1::ReconstructStreamResponse response;
  std::unique_ptr<grpc::ClientWriter<v1::ReconstructStreamRequest>> writer;
};

ReconstructionStream::ReconstructionStream(std::unique_ptr<Call> call) : call_(std::move(call)) {}
ReconstructionStream::ReconstructionStream(ReconstructionStream&&) noexcept = default;
ReconstructionStream& ReconstructionStream::operator=(ReconstructionStream&&) noexcept = default;
ReconstructionStream::~ReconstructionStream() = default;

void ReconstructionStream::send(v1::Batch batch) {
  *call_->next.mutable_batch() = std::move(batch);
  if (call_->newer_field.empty()) call_->newer_field = newer_field_in(call_->next);
  if (!call_->writer || !call_->writer->Write(call_->next)) {
    call_->end();
    throw Error("the server ended the stream early");
  }
  call_->next.Clear();
}

v1::Reconstruction ReconstructionStream::finish() {
  call_->end();
  return std::move(*call_->response.mutable_reconstruction());
}

Client::Client(const ClientOptions& options) : Client(open_channel(options), options) {}

Client::Client(std::shared_ptr<grpc::Channel> channel, const ClientOptions& options)
    : connection_(std::make_shared<const Connection>(std::move(channel), options)) {}

v1::Reconstruction Client::reconstruct(const v1::ReconstructRequest& request) const {
  return std::move(*connection_->call(connection_->tomography, &Stub::Reconstruct, request).mutable_reconstruction());
}

ReconstructionStream Client::start_reconstruction(int two_j, const v1::ReconstructOptions& options) const {
  auto call = std::make_unique<ReconstructionStream::Call>();
  call->connection = connection_;
  call->next.set_two_j(two_j);
  *call->next.mutable_options() = options;
  connection_->prepare(call->context);
  call->writer = connection_->tomography->ReconstructStream(&call->context, &call->response);
  return ReconstructionStream(std::move(call));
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
  grpc::ClientContext context;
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

v1::GetServerInfoResponse Client::server_info() const {
  return connection_->call(connection_->tomography, &Stub::GetServerInfo, v1::GetServerInfoRequest());
}

}  // namespace spintomo::client
