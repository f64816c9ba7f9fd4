#include "http_server.h"

#include <microhttpd.h>

#include <cstring>
#include <optional>

#include "secret_files.h"
#include "socket_watch.h"
#include "support/huge_pages.h"
#include "upload_budget.h"

namespace spintomo::web {
namespace {

// Also the limit on the head of a request. The library reads a body in pieces of half this size.
constexpr std::size_t kBytesOfConnection = 256U << 10U;
// A browser runs our own scripts, and nothing else.
constexpr const char* kContentPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'";

// One request, from its first line to the end of its answer.
struct Exchange {
  Request request;
  Answer answer;
  std::optional<UploadBudget::Share> share;
  bool has_begun = false;
};

int socket_of(MHD_Connection* connection) {
  return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

void read_headers(MHD_Connection* connection, Request& request) {
  const auto add = [](void* into, MHD_ValueKind /*kind*/, const char* name, const char* value) {
    auto& headers = static_cast<Request*>(into)->headers;
    const auto [header, is_new] = headers.try_emplace(detail::lower_case(name));
    header->second.append(is_new ? "" : ", ").append(detail::trimmed(value != nullptr ? value : ""));
    return MHD_YES;
  };
  MHD_get_connection_values(connection, MHD_HEADER_KIND, add, &request);
}

// Nothing for a body in chunks. The library would settle conflicting headers in its own way, and a proxy in another.
std::optional<std::uint64_t> length_of_body(const Request& request) {
  const std::string coding = detail::lower_case(request.header("content-encoding"));
  if (!coding.empty() && coding != "identity") throw InvalidInput("the body has a Content-Encoding; send it plain");
  const bool has_length = request.headers.contains("content-length");
  if (!request.headers.contains("transfer-encoding"))
    return has_length ? detail::to_count(request.header("content-length"), "Content-Length") : 0;
  if (has_length || detail::lower_case(request.header("transfer-encoding")) != "chunked")
    throw InvalidInput("give either Content-Length or Transfer-Encoding: chunked");
  return std::nullopt;
}

MHD_Result send_response(MHD_Connection* connection, Response response) {
  auto body = std::make_unique<std::string>(std::move(response.body));
  const auto release = [](void* sent) { delete static_cast<std::string*>(sent); };
  MHD_Response* made =
      MHD_create_response_from_buffer_with_free_callback_cls(body->size(), body->data(), release, body.get());
  if (made == nullptr) return MHD_NO;
  std::ignore = body.release();
  response.headers.insert({{"Content-Type", response.type},
                           {"Content-Security-Policy", kContentPolicy},
                           {"X-Content-Type-Options", "nosniff"},
                           {"Cache-Control", "no-store"}});
  for (const auto& [name, value] : response.headers) MHD_add_response_header(made, name.c_str(), value.c_str());
  const MHD_Result queued = MHD_queue_response(connection, response.status, made);
  MHD_destroy_response(made);
  return queued;
}

}  // namespace

class HttpServer::Daemon {
 public:
  Daemon(int listening, const WebOptions& options, Admit admit)
      : limits_(options.limits),
        certificate_(detail::read_pem(options.tls_cert)),
        key_(detail::read_pem(options.tls_key)),
        admit_(std::move(admit)),
        budget_(limits_),
        watch_(limits_.max_connections) {
    if (certificate_.empty() != key_.empty()) throw InvalidInput("TLS needs both --tls-cert and --tls-key");
    late_ = last_words_for(
        LimitExceeded(detail::text("the upload took longer than the limit of ", limits_.max_upload_seconds,
                                   " s; send less at once, or raise --max-upload-seconds")));
    start(listening);
    if (daemon_ != nullptr) return;
    if (key_.empty()) throw Error("the HTTP library did not start");
    throw InvalidInput(detail::text(options.tls_cert, " and ", options.tls_key,
                                    " are not a PEM certificate and its key, or the key has a passphrase"));
  }
  ~Daemon() {
    watch_.stop_all_work();
    MHD_stop_daemon(daemon_);
  }
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;

 private:
  void start(int listening) {
    const auto callback = [this](MHD_OPTION option, auto* function) {
      return MHD_OptionItem{option, reinterpret_cast<std::intptr_t>(function), this};
    };
    // The library takes more connections than we keep, so that those too many can be told so.
    std::vector<MHD_OptionItem> items = {{MHD_OPTION_LISTEN_SOCKET, listening, nullptr},
                                         {MHD_OPTION_CONNECTION_LIMIT, 2 * limits_.max_connections + 16, nullptr},
                                         {MHD_OPTION_CONNECTION_MEMORY_LIMIT, kBytesOfConnection, nullptr},
                                         callback(MHD_OPTION_NOTIFY_CONNECTION, on_connection),
                                         callback(MHD_OPTION_URI_LOG_CALLBACK, on_first_line),
                                         callback(MHD_OPTION_NOTIFY_COMPLETED, on_end)};
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
    std::string versions = "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2";
    if (!key_.empty()) {
      flags |= MHD_USE_TLS;
      items.push_back({MHD_OPTION_HTTPS_MEM_CERT, 0, certificate_.data()});
      items.push_back({MHD_OPTION_HTTPS_MEM_KEY, 0, key_.data()});
      items.push_back({MHD_OPTION_HTTPS_PRIORITIES, 0, versions.data()});
    }
    items.push_back({MHD_OPTION_END, 0, nullptr});
    daemon_ =
        MHD_start_daemon(flags, 0, nullptr, nullptr, on_request, this, MHD_OPTION_ARRAY, items.data(), MHD_OPTION_END);
  }

  static void on_connection(void* self, MHD_Connection* connection, void** /*state*/,
                            MHD_ConnectionNotificationCode event) {
    SocketWatch& watch = static_cast<Daemon*>(self)->watch_;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) return watch.add(socket_of(connection));
    watch.remove(socket_of(connection));
  }

  // Only here is the target still as it was sent, so that a %2F in a run's name can be told from a slash.
  static void* on_first_line(void* /*self*/, const char* sent, MHD_Connection* /*connection*/) {
    auto exchange = std::make_unique<Exchange>();
    const std::string_view target = sent != nullptr ? sent : "";
    const std::size_t mark = target.find('?');
    exchange->request.path = target.substr(0, mark);
    if (mark != std::string_view::npos) exchange->request.query = target.substr(mark + 1);
    return exchange.release();
  }

  static void on_end(void* self, MHD_Connection* connection, void** state, MHD_RequestTerminationCode /*cause*/) {
    delete static_cast<Exchange*>(std::exchange(*state, nullptr));
    static_cast<Daemon*>(self)->watch_.begin_idling(socket_of(connection));
  }

  // The library calls it for the head, for each piece of the body, and at the end.
  static MHD_Result on_request(void* self, MHD_Connection* connection, const char* /*path*/, const char* method,
                               const char* /*version*/, const char* piece, std::size_t* size, void** state) {
    Daemon& daemon = *static_cast<Daemon*>(self);
    Exchange& exchange = *static_cast<Exchange*>(*state);
    if (!exchange.has_begun) return daemon.begin(connection, method, exchange);
    if (*size > 0) return daemon.receive(connection, {piece, std::exchange(*size, 0)}, exchange);
    return daemon.finish(connection, exchange);
  }

  MHD_Result begin(MHD_Connection* connection, std::string_view method, Exchange& exchange) {
    exchange.has_begun = true;
    Request& request = exchange.request;
    try {
      watch_.begin_transfer(socket_of(connection), std::chrono::seconds(limits_.max_upload_seconds), late_);
      if (watch_.is_surplus(socket_of(connection)))
        throw Unavailable("the front is busy with too many callers; try again later, or raise --max-connections");
      request.method = method == "HEAD" ? "GET" : method;
      read_headers(connection, request);
      exchange.answer = admit_(request);
      const std::optional<std::uint64_t> length = length_of_body(request);
      if (length == 0U) return MHD_YES;
      // The page's own files need no token, so such a body could let anybody fill the budget.
      if (request.method == "GET") throw InvalidInput("GET takes no body; use POST");
      exchange.share.emplace(budget_).grow_to(length.value_or(0));
      request.body.reserve(length.value_or(0));
      detail::prefer_huge_pages(request.body.data(), request.body.capacity());
      return MHD_YES;
    } catch (const std::exception& error) {
      return respond(connection, response_to(error), exchange);
    }
  }

  MHD_Result receive(MHD_Connection* connection, std::string_view piece, Exchange& exchange) {
    try {
      exchange.share.value().grow_to(exchange.request.body.size() + piece.size());
      exchange.request.body += piece;
      return MHD_YES;
    } catch (const std::exception& error) {
      send_at_once(socket_of(connection), last_words_for(error));
      return MHD_NO;
    }
  }

  MHD_Result finish(MHD_Connection* connection, Exchange& exchange) {
    Response response;
    try {
      exchange.request.stop = watch_.begin_work(socket_of(connection));
      response = exchange.answer(exchange.request);
    } catch (const std::exception& error) {
      response = response_to(error);
    }
    return respond(connection, std::move(response), exchange);
  }

  MHD_Result respond(MHD_Connection* connection, Response response, Exchange& exchange) {
    std::string().swap(exchange.request.body);
    exchange.share.reset();
    watch_.begin_transfer(socket_of(connection), std::chrono::seconds(limits_.max_upload_seconds));
    return send_response(connection, std::move(response));
  }

  // The library cannot answer in the middle of a body, so we write to the socket. Under TLS we can only close it.
  std::string last_words_for(const std::exception& error) const {
    if (!key_.empty()) return "";
    const Response response = response_to(error);
    return detail::text("HTTP/1.1 ", response.status, ' ', MHD_get_reason_phrase_for(response.status),
                        "\r\nConnection: close\r\nContent-Type: ", response.type,
                        "\r\nContent-Length: ", response.body.size(), "\r\n\r\n", response.body);
  }

  HttpLimits limits_;
  std::string certificate_;
  std::string key_;
  Admit admit_;
  UploadBudget budget_;
  SocketWatch watch_;
  std::string late_;
  MHD_Daemon* daemon_ = nullptr;
};

HttpServer::HttpServer(const Listener& listener, const WebOptions& options, Admit admit)
    : url_((options.tls_cert.empty() ? "http://" : "https://") + listener.address),
      daemon_(std::make_unique<Daemon>(listener.socket, options, std::move(admit))) {}

HttpServer::~HttpServer() = default;

}  // namespace spintomo::web
