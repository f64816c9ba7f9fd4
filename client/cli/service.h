#pragma once

#include <memory>

#include "arguments.h"
#include "spintomo/client/client.h"
#include "spintomo/server/server.h"

namespace spintomo::cli {

/// The server that --server names or, without that flag, the same service within this process.
class Service {
 public:
  explicit Service(const Arguments& arguments);

  const client::Client* operator->() const { return &client_; }
  const client::Client& operator*() const { return client_; }

 private:
  std::unique_ptr<server::Server> embedded_;
  client::Client client_;
};

}  // namespace spintomo::cli
