#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "spintomo/server/limits.h"

namespace grpc {
class Channel;
}

namespace spintomo::server {

struct ServerOptions {
  /// HOST:PORT, where port 0 picks a free one. If empty, the server answers only through channel().
  std::string listen;
  Limits limits;
  /// Where runs are kept: the path of an SQLite file, or a postgresql:// URL. If empty, it is spintomo/runs.db in the
  /// user's data folder, and is opened only when a call needs it.
  std::string store;
  /// PEM files. The certificate and its key turn TLS on; with an authority for clients, they must show a certificate.
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  /// A file with a bearer token that every call but health and reflection must carry.
  std::string token_file;
  /// HOST:PORT for Prometheus metrics; empty for none.
  std::string metrics;
  /// A file with a second token, whose callers may compute and read but change no run. It needs `token_file`.
  std::string read_token_file = {};
};

/// Makes the C library keep freed memory for the next call, which would otherwise spend most of its time on page
/// faults. It affects the whole process, so it is left to main().
void tune_allocator();

/// The gRPC service, with health and reflection. It serves from construction until shutdown or destruction.
class Server {
 public:
  explicit Server(const ServerOptions& options);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// HOST:PORT, with the port that was picked.
  const std::string& address() const;
  /// A channel that stays within this process.
  std::shared_ptr<grpc::Channel> channel() const;
  /// Takes no new calls, lets running ones finish within `grace`, and then cancels them.
  void shutdown(std::chrono::milliseconds grace);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace spintomo::server
