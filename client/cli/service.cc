#include "service.h"

#include <iostream>

namespace spintomo::cli {
namespace {

std::unique_ptr<server::Server> embedded_server(const Arguments& arguments) {
  if (!arguments.connection.address.empty()) return nullptr;
  server::tune_allocator();
  server::ServerOptions options;
  options.limits = server::Limits::from_environment();
  options.store = arguments.store;
  return std::make_unique<server::Server>(options);
}

client::Client connect(const Arguments& arguments, const server::Server* embedded) {
  client::ClientOptions options = arguments.connection;
  options.on_retry = [seconds = options.retry_seconds](const std::string& reason) {
    std::cerr << "spintomo: " << reason << ". Trying again for " << seconds << " s.\n";
  };
  if (embedded != nullptr) options.token_file.clear();
  return embedded != nullptr ? client::Client(embedded->channel(), options) : client::Client(options);
}

}  // namespace

Service::Service(const Arguments& arguments)
    : embedded_(embedded_server(arguments)), client_(connect(arguments, embedded_.get())) {}

}  // namespace spintomo::cli
