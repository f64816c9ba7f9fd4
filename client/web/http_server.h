#pragma once

#include <functional>
#include <memory>

#include "http_message.h"
#include "listener.h"
#include "web_options.h"

namespace spintomo::web {

/// Gets the request once its body has arrived.
using Answer = std::function<Response(const Request&)>;
/// Gets the head of a request. If it throws, the body is never read.
using Admit = std::function<Answer(const Request&)>;

/// HTTP/1.1 with a thread for each connection, from construction to destruction. It keeps the limits, and turns
/// exceptions into refusals. Nothing is compressed: on a lab's network that takes longer than it saves.
class HttpServer {
 public:
  HttpServer(const Listener& listener, const WebOptions& options, Admit admit);
  ~HttpServer();
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;

  /// Such as http://127.0.0.1:8050
  const std::string& url() const { return url_; }

 private:
  class Daemon;
  std::string url_;
  std::unique_ptr<Daemon> daemon_;
};

}  // namespace spintomo::web
