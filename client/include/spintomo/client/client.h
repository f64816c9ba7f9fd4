#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "spintomo/error.h"
#include "spintomo/v1/spintomo.pb.h"

namespace grpc {
class Channel;
}

namespace spintomo::client {

constexpr double kDefaultRetrySeconds = 120;

struct ClientOptions {
  /// HOST:PORT
  std::string address;
  /// How long a call may take, in seconds; 0 means no limit.
  double timeout_seconds = 0;
  /// How long calls on stored runs keep trying while the server is away or busy.
  double retry_seconds = kDefaultRetrySeconds;
  /// Told why, when a call begins to wait.
  std::function<void(const std::string& reason)> on_retry;
  /// TLS with the system's authorities. Each of the PEM files below turns it on too.
  bool tls = false;
  /// The authority that signed the server's certificate.
  std::string tls_ca;
  /// For mutual TLS.
  std::string client_cert;
  std::string client_key;
  /// A file with the server's bearer token.
  std::string token_file;
  /// Shortens retry_seconds until the server has answered once, as the address may be mistyped; but not for
  /// get_run and append. It is 2 s where retry_seconds is left at its default, and otherwise retry_seconds.
  std::optional<double> first_contact_seconds = std::nullopt;
};

/// The server needs a token, and got none or a wrong one.
class Unauthenticated : public Error {
 public:
  using Error::Error;
};

/// The token is read-only, and the call would change a run.
class PermissionDenied : public Error {
 public:
  using Error::Error;
};

/// Somebody on whose behalf calls are made.
struct Caller {
  /// Their bearer token; empty for none.
  std::string token;
  /// Once a stop is requested, their calls end and throw Cancelled.
  std::stop_token stop;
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

/// The same for a series, whose batches have labels.
class SeriesStream {
 public:
  SeriesStream(SeriesStream&&) noexcept;
  SeriesStream& operator=(SeriesStream&&) noexcept;
  ~SeriesStream();

  void send(v1::Batch batch);
  /// `on_progress` is told how many points are done, and how many there are.
  v1::Series finish(const std::function<void(std::int64_t done, std::int64_t total)>& on_progress = nullptr);

 private:
  friend class Client;
  struct Call;
  explicit SeriesStream(std::unique_ptr<Call> call);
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

  /// Over the same connection, but with the caller's token in place of this client's, and a progress() of its own.
  Client on_behalf_of(const Caller& caller) const;

  v1::Reconstruction reconstruct(const v1::ReconstructRequest& request) const;
  ReconstructionStream start_reconstruction(int two_j, const v1::ReconstructOptions& options = {}) const;
  /// These take options with `by`, which the two above refuse.
  v1::Series reconstruct_series(const v1::ReconstructRequest& request) const;
  SeriesStream start_series(int two_j, const v1::ReconstructOptions& options) const;
  v1::ComputeMapResponse compute_map(const v1::ComputeMapRequest& request) const;
  v1::SimulateResponse simulate(const v1::SimulateRequest& request) const;
  v1::GenerateAxesResponse generate_axes(const v1::GenerateAxesRequest& request) const;
  v1::ComplexMatrix compute_operator(const v1::ComputeOperatorRequest& request) const;
  v1::ComputeTransitionsResponse compute_transitions(const v1::ComputeTransitionsRequest& request) const;
  /// How far the long searches are that other threads wait for through this Client or a copy of it.
  v1::GetProgressResponse progress() const;
  v1::GetServerInfoResponse server_info() const;
  /// Whether the standard health check says SERVING.
  bool is_serving() const;

  v1::Run create_run(const std::string& name, int two_j, bool exist_ok = false) const;
  v1::Run create_run(const v1::CreateRunRequest& request) const;
  v1::Run get_run(const std::string& name) const;
  /// Returns once the batch is on disk. An id that is sent again counts once; without one, a fresh id is drawn.
  /// Unavailable and Cancelled leave it open whether the batch is stored, and give the id to send it again with.
  v1::AppendBatchResponse append(const std::string& name, v1::Batch batch, const std::string& batch_id = "") const;
  /// Leaves the batch out of estimates, plans and exports. It stays on disk, and restore() brings it back.
  v1::Run retract(const std::string& name, const std::string& batch_id) const;
  v1::Run restore(const std::string& name, const std::string& batch_id) const;
  v1::EstimateRunResponse estimate_run(const std::string& name, const v1::ReconstructOptions& options = {}) const;
  /// Passes on heartbeats and fresh estimates until the error is small enough or `on_update` returns false. If that
  /// is slow, it gets the newest estimate and none of those in between.
  void watch_run(const v1::WatchRunRequest& request,
                 const std::function<bool(const v1::WatchRunResponse&)>& on_update) const;
  /// The next axes and shots of a closed loop, and its estimate so far.
  v1::PlanRunResponse plan_run(const v1::PlanRunRequest& request) const;
  std::vector<v1::Run> list_runs() const;
  void export_run(const std::string& name, const std::function<void(const v1::ExportRunResponse&)>& on_page) const;
  void export_run(v1::ExportRunRequest request, const std::function<void(const v1::ExportRunResponse&)>& on_page) const;
  void delete_run(const std::string& name) const;

 private:
  std::shared_ptr<const Connection> connection_;
};

}  // namespace spintomo::client
