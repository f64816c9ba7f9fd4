#include "connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::text;
using std::chrono::system_clock;

constexpr auto kConnectTime = std::chrono::seconds(4);

std::string unreachable(const ClientOptions& options, std::string_view cause) {
  return text("cannot reach the server at ", detail::in_quotes(options.address), " (", cause,
              "); check the address and that spintomo-server is running there");
}

}  // namespace

std::shared_ptr<grpc::Channel> open_channel(const ClientOptions& options) {
  const std::size_t colon = options.address.rfind(':');
  if (colon == std::string::npos || colon == 0 ||
      detail::to_count(options.address.substr(colon + 1), "the server's port") > 65535 ||
      options.address.starts_with("http://") || options.address.starts_with("https://")) {
    throw InvalidInput(text("the server address is ", detail::in_quotes(options.address),
                            "; give HOST:PORT, such as 127.0.0.1:50051"));
  }
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // An institute's http_proxy would otherwise divert calls, even those to loopback.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2'000);
  return grpc::CreateCustomChannel(options.address, grpc::InsecureChannelCredentials(), arguments);
}

Connection::Connection(std::shared_ptr<grpc::Channel> opened, ClientOptions given)
    : options(std::move(given)), channel(std::move(opened)), tomography(v1::TomographyService::NewStub(channel)) {
  if (!(options.timeout_seconds >= 0 && options.timeout_seconds < 1e9)) {
    throw InvalidInput(text("the timeout is ", options.timeout_seconds, "; give a number of seconds, or 0 for none"));
  }
}

void Connection::prepare(grpc::ClientContext& context) const {
  if (options.timeout_seconds > 0) {
    context.set_deadline(system_clock::now() + std::chrono::microseconds(std::llround(options.timeout_seconds * 1e6)));
  }
  if (options.address.empty()) return;  // A channel within the process has no state.
  // A refusal fails the call at once by itself, but silence would hold it for 20 s.
  const auto deadline = std::min(system_clock::now() + kConnectTime, context.deadline());
  for (auto state = channel->GetState(true); state == GRPC_CHANNEL_IDLE || state == GRPC_CHANNEL_CONNECTING;
       state = channel->GetState(true)) {
    if (!channel->WaitForStateChange(state, deadline)) throw Unavailable(unreachable(options, "no answer"));
  }
}

void Connection::check(const grpc::Status& status) const {
  const std::string& message = status.error_message();
  switch (status.error_code()) {
    case grpc::OK:
      return;
    case grpc::INVALID_ARGUMENT:
      throw InvalidInput(message);
    case grpc::RESOURCE_EXHAUSTED:
      // gRPC refuses an oversized message itself, in words that name no flag.
      throw LimitExceeded(message.find("larger than max") == std::string::npos
                              ? message
                              : message + "; send smaller batches, or raise the server's limit --max-message-bytes");
    case grpc::DEADLINE_EXCEEDED:
      throw Cancelled(text("the server did not answer within the timeout of ", options.timeout_seconds, " s"));
    case grpc::CANCELLED:
      throw Cancelled("the call was cancelled: " + message);
    case grpc::UNAVAILABLE:
      if (message.starts_with("the ")) throw Unavailable(message);  // The server's own words.
      throw Unavailable(unreachable(options, message.find("Connection refused") != std::string::npos
                                                 ? "connection refused"
                                             : message.find("DNS resolution") != std::string::npos ? "unknown host"
                                                                                                   : message));
    case grpc::UNIMPLEMENTED:
      throw Error(text("the server at ", detail::in_quotes(options.address),
                       " does not know this call; is it spintomo, and as new as this client?"));
    default:
      throw Error(message);
  }
}

}  // namespace spintomo::client
