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
};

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
