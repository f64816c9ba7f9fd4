#include "service.h"

#include "support/text.h"

namespace spintomo::cli {
namespace {

std::unique_ptr<server::Server> embedded_server(const Arguments& arguments) {
  if (arguments.client || !arguments.connection.address.empty()) return nullptr;
  server::tune_allocator();
  server::ServerOptions options;
  options.limits = server::Limits::from_environment();
  options.store = arguments.store;
  return std::make_unique<server::Server>(options);
}

client::Client connect(const Arguments& arguments, const server::Server* embedded) {
  if (arguments.client) return *arguments.client;
  client::ClientOptions options = arguments.connection;
  options.on_retry = [console = arguments.console, seconds = options.retry_seconds](const std::string& reason) {
    console->remark(detail::text("spintomo: ", reason, ". Trying again for ", seconds, " s.\n"));
  };
  if (embedded != nullptr) options.token_file.clear();
  return embedded != nullptr ? client::Client(embedded->channel(), options) : client::Client(options);
}

}  // namespace

Service::Service(const Arguments& arguments)
    : embedded_(embedded_server(arguments)), client_(connect(arguments, embedded_.get())) {}

}  // namespace spintomo::cli
