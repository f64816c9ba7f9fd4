// `spintomo web`, and `spintomo dashboard`, which is the part of it that only shows runs.

#include <unistd.h>

#include <csignal>
#include <iostream>
#include <thread>

#include "api.h"
#include "commands.h"
#include "live_view.h"
#include "options.h"
#include "page.h"
#include "service.h"
#include "sources/isolation.h"

namespace spintomo::cli {
namespace {

// Made before any thread starts, so that only wait() sees the signals.
class StopSignals {
 public:
  StopSignals() {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGTERM);
    sigaddset(&signals_, SIGINT);
    pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
    std::signal(SIGPIPE, SIG_IGN);
  }

  void wait() const {
    int received = 0;
    sigwait(&signals_, &received);
    // One step of a very large computation cannot be interrupted.
    std::thread([] {
      std::this_thread::sleep_for(std::chrono::seconds(2));
      _exit(0);
    }).detach();
  }

 private:
  sigset_t signals_{};
};

// The callers do the waiting for a server that is away.
Arguments without_retries(Arguments arguments) {
  arguments.connection.retry_seconds = 0;
  return arguments;
}

// So that the page soon says when the server has frozen.
client::Client impatient_client(const Arguments& arguments, const Service& service) {
  client::ClientOptions options = arguments.connection;
  if (options.timeout_seconds == 0) options.timeout_seconds = 5;
  return options.address.empty() ? *service : client::Client(options);
}

// What the page asks for to follow the runs. Each call gets the token that `token_for` gives.
void add_live_view(const Arguments& arguments, const Service& service, v1::ReconstructOptions defaults,
                   const std::function<std::string(const web::Request&)>& token_for, web::Router& router) {
  const auto list = [token_for, client = impatient_client(arguments, service)](const web::Request& request,
                                                                               const std::string& /*name*/) {
    return web::Response{web::names_of_runs(client.on_behalf_of({token_for(request), request.stop}))};
  };
  const auto live = std::make_shared<web::LiveView>(std::move(defaults));
  const auto view = [token_for, live, client = *service](const web::Request& request, const std::string& /*name*/) {
    const web::Fields choices = web::fields_in(request.query);
    return web::Response{
        live->view(client.on_behalf_of({token_for(request), request.stop}), {choices.begin(), choices.end()})};
  };
  router.add("GET", "/runs", detail::Access::kRead, list);
  router.add("GET", "/view", detail::Access::kRead, view);
}

web::Gate gate_for(const Arguments& arguments) {
  const web::WebOptions& options = arguments.web;
  web::Gate gate{.is_on_loopback = options.listen.empty() || detail::is_loopback(detail::host_of(options.listen)),
                 .tokens = detail::Tokens(arguments.connection.token_file, options.read_token_file)};
  if (gate.is_on_loopback) return gate;
  if (!gate.tokens.are_needed()) {
    throw InvalidInput(
        "beyond loopback, callers need a token. Make one with `openssl rand -hex 16 > token.txt`, and give "
        "--token-file token.txt");
  }
  if (options.tls_cert.empty()) {
    std::cerr << "spintomo: serving plaintext beyond loopback: whoever is on the way can read the traffic, the token "
                 "included; use --tls-cert and --tls-key\n";
  }
  return gate;
}

}  // namespace

void run_web(const Arguments& given) {
  const StopSignals signals;
  const Arguments arguments = without_retries(given);
  client::ForkServer readers(client::read_one_upload);
  web::Gate gate = gate_for(arguments);
  const Service service(arguments);
  if (!arguments.connection.address.empty()) gate.server = impatient_client(arguments, service);
  web::Api api(*service, readers, arguments.web.limits);
  web::Router router(gate);
  api.add_to(router);
  add_live_view(arguments, service, {}, web::token_of, router);
  web::add_page(web::PageParts::kFilesAndRuns, router);
  const web::HttpServer server(web::listen_on(arguments.web.listen, "--listen"), arguments.web,
                               [&router](const web::Request& head) { return router.admit(head); });
  std::cout << "listening on " << server.url() << std::endl;
  std::cerr << "Open that address in a browser. Ctrl-C ends it.\n";
  signals.wait();
}

void run_dashboard(const Arguments& given) {
  const StopSignals signals;
  const Arguments arguments = without_retries(given);
  const Service service(arguments);
  Doubts doubts;
  v1::ReconstructOptions defaults = reconstruct_options(arguments, doubts);
  doubts.print(*arguments.console);
  const std::string own_token = detail::read_token(arguments.connection.token_file);
  web::Router router(web::Gate{});
  add_live_view(
      arguments, service, std::move(defaults),
      [own_token](const web::Request& /*request*/) { return std::string(own_token); }, router);
  web::add_page(web::PageParts::kRunsOnly, router);
  const std::string address = arguments.port ? detail::text("127.0.0.1:", *arguments.port) : "";
  const web::HttpServer server(web::listen_on(address, "--port"), {},
                               [&router](const web::Request& head) { return router.admit(head); });
  std::cout << server.url() << '/' << std::endl;
  std::cerr << "Open that address in a browser. Ctrl-C ends the dashboard.\n";
  signals.wait();
}

}  // namespace spintomo::cli
