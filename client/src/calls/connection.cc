#include "calls/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <map>
#include <random>
#include <thread>
#include <utility>

#include "batch_ids.h"
#include "headers.h"
#include "secret_files.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::text;
using std::chrono::system_clock;

constexpr auto kConnectTime = std::chrono::seconds(4);
constexpr double kFirstContactSeconds = 2;
constexpr const char* kStopped = "the caller has stopped the call";

std::string unreachable(const ClientOptions& options, std::string_view cause) {
  return text("cannot reach the server at ", detail::in_quotes(options.address), " (", cause,
              "); check the address and that spintomo-server is running there, with the same TLS settings");
}

}  // namespace

std::string newer_field_in(const google::protobuf::Message& request) {
  // The last field of each request that has grown since.
  static const std::map<std::string, int> kReleased = {{"Axes", 4},
                                                       {"Batch", 6},
                                                       {"ReconstructOptions", 11},
                                                       {"SimulateRequest", 6},
                                                       {"GenerateAxesRequest", 4},
                                                       {"CreateRunRequest", 3},
                                                       {"ExportRunRequest", 2}};
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  const auto released = kReleased.find(request.GetDescriptor()->name());
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(request, &fields);
  for (const auto* field : fields) {
    const bool inner = field->message_type() != nullptr;
    const bool empty = inner && !field->is_repeated() && reflection.GetMessage(request, field).ByteSizeLong() == 0;
    if (released != kReleased.end() && field->number() > released->second && !empty) return field->name();
    for (int k = 0; inner && k < (field->is_repeated() ? reflection.FieldSize(request, field) : 1); ++k) {
      std::string found = newer_field_in(field->is_repeated() ? reflection.GetRepeatedMessage(request, field, k)
                                                              : reflection.GetMessage(request, field));
      if (!found.empty()) return found;
    }
  }
  return "";
}

void Connection::check_understood(const std::string& newer_field, const grpc::ClientContext& context) const {
  if (newer_field.empty() || context.GetServerInitialMetadata().contains(detail::kStrictHeader)) return;
  throw Error(text("the server at ", detail::in_quotes(options.address),
                   " is older than this client, and would ignore '", newer_field, "'; upgrade it"));
}

void Connection::check_will_understand(const google::protobuf::Message& request) const {
  const std::string newer_field = newer_field_in(request);
  if (newer_field.empty()) return;
  CallContext context;
  prepare(context);
  v1::GetServerInfoResponse ignored;
  check(tomography->GetServerInfo(&context, {}, &ignored));
  check_understood(newer_field, context);
}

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
  if (!options.tls && options.tls_ca.empty() && options.client_cert.empty() && options.client_key.empty()) {
    return grpc::CreateCustomChannel(options.address, grpc::InsecureChannelCredentials(), arguments);
  }
  if (options.client_cert.empty() != options.client_key.empty())
    throw InvalidInput("mutual TLS needs both --client-cert and --client-key");
  const grpc::SslCredentialsOptions tls{detail::read_pem(options.tls_ca), detail::read_pem(options.client_key),
                                        detail::read_pem(options.client_cert)};
  return grpc::CreateCustomChannel(options.address, grpc::SslCredentials(tls), arguments);
}

Connection::Connection(std::shared_ptr<grpc::Channel> opened, ClientOptions given)
    : options(std::move(given)),
      channel(std::move(opened)),
      tomography(v1::TomographyService::NewStub(channel)),
      runs(v1::RunService::NewStub(channel)),
      token(detail::read_token(options.token_file)),
      caller(detail::fresh_batch_id()) {
  if (!(options.retry_seconds >= 0))
    throw InvalidInput(text("the time to retry is ", options.retry_seconds, "; give a number of seconds"));
  if (!(options.timeout_seconds >= 0 && options.timeout_seconds < 1e9)) {
    throw InvalidInput(text("the timeout is ", options.timeout_seconds, "; give a number of seconds, or 0 for none"));
  }
}

Connection::Connection(const Connection& shared, const Caller& on_behalf_of)
    : options(shared.options),
      channel(shared.channel),
      tomography(shared.tomography),
      runs(shared.runs),
      token(on_behalf_of.token),
      stop(on_behalf_of.stop),
      caller(detail::fresh_batch_id()) {
  // gRPC ends the process on such a header.
  if (!token.empty() && !detail::is_token(token))
    throw Unauthenticated("a token is one word of visible ASCII characters");
}

void Connection::retry(bool patient, const std::function<void()>& attempt) const {
  using Seconds = std::chrono::duration<double>;
  const double first_contact = options.first_contact_seconds.value_or(
      options.retry_seconds == kDefaultRetrySeconds ? kFirstContactSeconds : options.retry_seconds);
  bool told = false;
  std::optional<std::chrono::steady_clock::time_point> first_failure;
  for (Seconds pause(0.05);; pause = std::min(2 * pause, Seconds(2))) {
    try {
      return attempt();
    } catch (const Unavailable& error) {
      const Seconds patience(patient || answered ? options.retry_seconds
                                                 : std::min(first_contact, options.retry_seconds));
      if (!first_failure) first_failure = std::chrono::steady_clock::now();
      if (options.on_retry && patience > Seconds(kFirstContactSeconds) && !std::exchange(told, true))
        options.on_retry(error.what());
      if (std::chrono::steady_clock::now() - *first_failure >= patience) throw;
    }
    std::random_device entropy;
    std::this_thread::sleep_for(pause * std::uniform_real_distribution(0.5, 1.0)(entropy));
  }
}

void Connection::prepare(CallContext& context) const {
  if (stop.stop_requested()) throw Cancelled(kStopped);
  context.on_stop.emplace(stop, [&context] { context.TryCancel(); });
  if (!token.empty()) context.AddMetadata("authorization", "Bearer " + token);
  context.AddMetadata(detail::kCallerHeader, caller);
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
  // The server's own texts begin so, and gRPC's never do.
  const bool own_words = message.starts_with("the ");
  if (status.ok() || own_words) answered = true;
  switch (status.error_code()) {
    case grpc::OK:
      return;
    case grpc::NOT_FOUND:
      throw NotFound(message);
    case grpc::ALREADY_EXISTS:
      throw AlreadyExists(message);
    case grpc::INVALID_ARGUMENT:
      throw InvalidInput(message);
    case grpc::RESOURCE_EXHAUSTED:
      if (message.find("RST_STREAM") != std::string::npos || message.find("Buffers full") != std::string::npos) {
        throw Unavailable(
            "the server is busy: too many messages are arriving; try again later, or raise --max-flight-bytes");
      }
      // An older server leaves an oversized message to gRPC, whose words name no flag.
      throw LimitExceeded(message.find("larger than max") == std::string::npos
                              ? message
                              : message + "; send smaller batches, or raise the server's limit --max-message-bytes");
    case grpc::DEADLINE_EXCEEDED:
      throw Cancelled(text("the server did not answer within the timeout of ", options.timeout_seconds, " s"));
    case grpc::UNAUTHENTICATED:
      throw Unauthenticated(message);
    case grpc::PERMISSION_DENIED:
      throw PermissionDenied(message);
    case grpc::CANCELLED:
      if (stop.stop_requested()) throw Cancelled(kStopped);
      throw Unavailable("the server broke the call off, perhaps to shut down; try again");
    case grpc::UNAVAILABLE:
      if (own_words) throw Unavailable(message);
      throw Unavailable(unreachable(options, message.find("Connection refused") != std::string::npos
                                                 ? "connection refused"
                                             : message.find("DNS resolution") != std::string::npos ? "unknown host"
                                                                                                   : message));
    case grpc::UNIMPLEMENTED:
      throw Error(text("the server at ", detail::in_quotes(options.address),
                       " does not know this call; is it spintomo, and as new as this client?"));
    default:
      // A proxy resets the stream when the replica behind it dies.
      if (status.error_code() == grpc::UNKNOWN || message.find("RST_STREAM") != std::string::npos)
        throw Unavailable(unreachable(options, message));
      throw Error(message);
  }
}

}  // namespace spintomo::client
