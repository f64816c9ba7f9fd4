#include "spintomo/server/server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include <malloc.h>

#include <mutex>

#include "access.h"
#include "admission/security.h"
#include "log/log.h"
#include "service/services.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "wire/parsing.h"

namespace spintomo::server {
namespace {

// A store that is wrong stops the server now. One that is only away is tried again at each call.
void open_early(RunStore& store) {
  try {
    store.open();
  } catch (const Unavailable& error) {
    log(Severity::kWarning, error.what());
  }
}

void configure_transport(grpc::ServerBuilder& builder, const Limits& limits) {
  // Otherwise a second server silently shares the port, and calls go to either.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // The default policy drops a client that pings while its stream waits for the next measurement.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 9'000);
  // Our own pings find a client whose machine has vanished.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 120'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // gRPC would refuse a large message only once it held all of it, and without a word to us. So the handlers check
  // each message's size, and the quota ends calls when too much is arriving.
  builder.SetMaxReceiveMessageSize(-1);
  constexpr std::int64_t kRoomForConnections = 32 << 20;
  builder.SetResourceQuota(
      grpc::ResourceQuota().Resize(static_cast<std::size_t>(limits.max_flight_bytes) + kRoomForConnections));
}

}  // namespace

void tune_allocator() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  mallopt(M_TOP_PAD, 16 << 20);
  mallopt(M_ARENA_MAX, 1);
#endif
}

struct Server::Parts {
  explicit Parts(const ServerOptions& options) : calls(options.limits), store(make_store(options.store)) {}

  Calls calls;
  std::unique_ptr<RunStore> store;
  std::vector<std::unique_ptr<Service>> services;
  std::unique_ptr<grpc::Server> server;
  std::string address;
};

Server::Server(const ServerOptions& options) : parts_(std::make_unique<Parts>(options)) {
  static std::once_flag plugins;
  std::call_once(plugins, [] {
    capture_grpc_log();
    capture_protobuf_log();
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  });
  grpc::ServerBuilder builder;
  configure_transport(builder, options.limits);
  int port = 0;
  const std::string host = options.listen.empty() ? "" : detail::host_of(options.listen);
  if (!host.empty()) builder.AddListeningPort(options.listen, credentials_for(options), &port);
  parts_->calls.tokens = detail::Tokens(options.token_file, options.read_token_file);
  if (!options.store.empty()) open_early(*parts_->store);
  if (!options.metrics.empty()) {
    const std::string metrics_host = detail::host_of(options.metrics);
    parts_->calls.metrics = std::make_unique<Metrics>(options.metrics, parts_->calls.resources);
    log(Severity::kInfo,
        detail::text("metrics at http://", metrics_host, ':', parts_->calls.metrics->port(), "/metrics"));
  }
  if (!host.empty() && !detail::is_loopback(host) && options.tls_cert.empty()) {
    log(Severity::kWarning,
        "serving plaintext beyond loopback: whoever can reach this port can read the traffic, any token included; use "
        "--tls-cert and --tls-key");
  }
  parts_->services.push_back(make_tomography_service(parts_->calls));
  parts_->services.push_back(make_run_service(parts_->calls, *parts_->store));
  for (const auto& service : parts_->services) builder.RegisterService(service.get());
  parts_->server = builder.BuildAndStart();
  if (!parts_->server) {
    throw Error(detail::text("cannot listen on ", detail::in_quotes(options.listen),
                             ": the port is in use, or the host is not this machine; choose another with --listen"));
  }
  for (const auto& service : parts_->services)
    parts_->server->GetHealthCheckService()->SetServingStatus(service->name(), true);
  if (!host.empty()) parts_->address = detail::text(host, ':', port);
}

Server::~Server() { shutdown(std::chrono::milliseconds(0)); }

const std::string& Server::address() const { return parts_->address; }

std::shared_ptr<grpc::Channel> Server::channel() const {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  return parts_->server->InProcessChannel(arguments);
}

void Server::shutdown(std::chrono::milliseconds grace) {
  parts_->calls.draining = true;
  parts_->server->GetHealthCheckService()->Shutdown();
  parts_->server->Shutdown(std::chrono::system_clock::now() + grace);
}

}  // namespace spintomo::server
