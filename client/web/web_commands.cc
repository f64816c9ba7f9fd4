// A read-only page on loopback, for the screen in the lab.

#include <httplib.h>

#include <iostream>
#include <nlohmann/json.hpp>

#include "commands.h"
#include "live_view.h"
#include "options.h"
#include "pictures/resources.h"
#include "service.h"
#include "support/text.h"
#include "writers/wording.h"

// httplib brings this macro of resolv.h. Eigen has a parameter of that name, and may follow in the same unit.
#undef _res

namespace spintomo::cli {
namespace {

using detail::text;
using httplib::Request;
using httplib::Response;

constexpr int kUsualPort = 8050;

void refuse(Response& response, int status, const std::string& cause) {
  response.status = status;
  response.set_content(nlohmann::json{{"error", cause}}.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace),
                       "application/json");
}

// Another site's page can reach loopback too: under a name of its own that points here, or by a plain request.
bool is_ours(const Request& request) {
  const std::string host = detail::lower_case(request.get_header_value("Host"));
  const std::string name = host.substr(0, host.rfind(':'));
  const bool foreign = request.has_header("Sec-Fetch-Site") &&
                       request.get_header_value("Sec-Fetch-Site") != "same-origin" &&
                       request.get_header_value("Sec-Fetch-Site") != "none";
  return (name == "127.0.0.1" || name == "localhost") && (!foreign || request.path == "/");
}

httplib::Server::Handler answering(const std::function<std::string(const Request&)>& work) {
  return [work](const Request& request, Response& response) {
    try {
      response.set_content(work(request), "application/json");
    } catch (const Unavailable& error) {
      refuse(response, 503, text("The server is away, so what is shown is old. Trying again. (", error.what(), ')'));
    } catch (const std::exception& error) {
      refuse(response, dynamic_cast<const InvalidInput*>(&error) != nullptr ? 400 : 500,
             client::in_flags(error.what()));
    }
  };
}

int bind_port(httplib::Server& http, std::optional<int> wanted) {
  // The library's default would let two programs share a port.
  http.set_socket_options([](socket_t socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  const int port = wanted.value_or(kUsualPort);
  if (port != 0 && http.bind_to_port("127.0.0.1", port)) return port;
  const int any = wanted.value_or(0) == 0 ? http.bind_to_any_port("127.0.0.1") : -1;
  if (any < 0) throw Error(text("cannot listen on port ", port, "; choose another with --port"));
  return any;
}

}  // namespace

void run_dashboard(const Arguments& given) {
  // The page does the waiting, and says so meanwhile.
  Arguments arguments = given;
  arguments.connection.retry_seconds = 0;
  const Service service(arguments);
  Arguments quick = arguments;
  if (quick.connection.timeout_seconds == 0) quick.connection.timeout_seconds = 5;
  const client::Client prompt = arguments.connection.address.empty() ? *service : client::Client(quick.connection);
  Doubts doubts;
  LiveView live(*service, reconstruct_options(arguments, doubts));
  const LiveView listing(prompt, {});
  doubts.print(*arguments.console);

  httplib::Server http;
  http.set_payload_max_length(0);
  http.set_default_headers({{"Content-Security-Policy",
                             "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
                             "img-src data:; frame-ancestors 'none'"},
                            {"X-Content-Type-Options", "nosniff"},
                            {"Cache-Control", "no-store"}});
  http.set_pre_routing_handler([](const Request& request, Response& response) {
    if (is_ours(request) && (request.method == "GET" || request.method == "HEAD"))
      return httplib::Server::HandlerResponse::Unhandled;
    refuse(response, is_ours(request) ? 405 : 403,
           "This page is read-only, and answers only at 127.0.0.1 or localhost.");
    return httplib::Server::HandlerResponse::Handled;
  });
  namespace resources = client::resources;
  for (const auto& [path, content, type] : {std::tuple("/", resources::dashboard_page(), "text/html; charset=utf-8"),
                                            {"/style.css", resources::report_style(), "text/css"},
                                            {"/sphere.js", resources::sphere_script(), "text/javascript"},
                                            {"/dashboard.js", resources::dashboard_script(), "text/javascript"}}) {
    http.Get(path, [content = content, type = type](const Request& /*request*/, Response& response) {
      response.set_content(content.data(), content.size(), type);
    });
  }
  http.Get("/runs", answering([&listing](const Request& /*request*/) { return listing.runs(); }));
  http.Get("/view", answering([&live](const Request& request) {
             return live.view({request.params.begin(), request.params.end()});
           }));
  const int port = bind_port(http, arguments.port);
  std::cout << "http://127.0.0.1:" << port << '/' << std::endl;
  std::cerr << "Open that address in a browser. Ctrl-C ends the dashboard.\n";
  if (!http.listen_after_bind()) throw Error("the dashboard stopped listening");
}

}  // namespace spintomo::cli
