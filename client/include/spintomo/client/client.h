#pragma once

#include <memory>
#include <string>

#include "spintomo/error.h"
#include "spintomo/v1/spintomo.pb.h"

namespace grpc {
class Channel;
}

namespace spintomo::client {

struct ClientOptions {
  /// HOST:PORT
  std::string address;
  /// How long a call may take, in seconds; 0 means no limit.
  double timeout_seconds = 0;
};

struct Connection;

/// One reconstruction whose batches are sent as they are measured. Destroying it before finish() cancels the call.
class ReconstructionStream {
 public:
  ReconstructionStream(ReconstructionStream&&) noexcept;
  ReconstructionStream& operator=(ReconstructionStream&&) noexcept;
  ~ReconstructionStream();

  /// Throws as soon as the server is known to have refused a batch.
  void send(v1::Batch batch);
  v1::Reconstruction finish();

 private:
  friend class Client;
  struct Call;
  explicit ReconstructionStream(std::unique_ptr<Call> call);
  std::unique_ptr<Call> call_;
};

/// Blocking calls to a spintomo server. They throw the exceptions of spintomo/error.h with the server's text.
/// A Client may be copied, and shared between threads.
class Client {
 public:
  /// The connection is made at the first call.
  explicit Client(const ClientOptions& options);
  /// Calls over a channel of your own.
  Client(std::shared_ptr<grpc::Channel> channel, const ClientOptions& options);

  v1::Reconstruction reconstruct(const v1::ReconstructRequest& request) const;
  ReconstructionStream start_reconstruction(int two_j, const v1::ReconstructOptions& options = {}) const;
  v1::ComputeMapResponse compute_map(const v1::ComputeMapRequest& request) const;
  v1::SimulateResponse simulate(const v1::SimulateRequest& request) const;
  v1::GenerateAxesResponse generate_axes(const v1::GenerateAxesRequest& request) const;
  v1::ComplexMatrix compute_operator(const v1::ComputeOperatorRequest& request) const;
  v1::ComputeTransitionsResponse compute_transitions(const v1::ComputeTransitionsRequest& request) const;
  v1::GetServerInfoResponse server_info() const;

 private:
  std::shared_ptr<const Connection> connection_;
};

}  // namespace spintomo::client
