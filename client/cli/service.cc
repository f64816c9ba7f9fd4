#include "service.h"

namespace spintomo::cli {
namespace {

std::unique_ptr<server::Server> embedded_server(const Arguments& arguments) {
  if (!arguments.server.empty()) return nullptr;
  server::ServerOptions options;
  options.limits = server::Limits::from_environment();
  return std::make_unique<server::Server>(options);
}

client::Client connect(const Arguments& arguments, const server::Server* embedded) {
  client::ClientOptions options;
  options.address = arguments.server;
  options.timeout_seconds = arguments.timeout;
  return embedded != nullptr ? client::Client(embedded->channel(), options) : client::Client(options);
}

}  // namespace

Service::Service(const Arguments& arguments)
    : embedded_(embedded_server(arguments)), client_(connect(arguments, embedded_.get())) {}

}  // namespace spintomo::cli
