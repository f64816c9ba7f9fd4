#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>
#include <thread>

#include "spintomo/error.h"
#include "spintomo/server/logging.h"
#include "spintomo/server/server.h"

namespace {

using spintomo::server::environment_name;

struct Settings {
  spintomo::server::ServerOptions server;
  std::string log_level = "info";
  bool log_json = false;
  int drain_seconds = 10;
  bool exit_with_input = false;
};

// CLI11 2.4 passes over an environment variable that fails a check, so these run once all is parsed.
void check_after_parsing(const CLI::App& app) {
  const auto check = [&app](std::string_view flag, const CLI::Validator& validator) {
    const CLI::Option& option = *app.get_option("--" + std::string(flag));
    for (const std::string& value : option.results()) {
      if (const std::string fault = validator(value); !fault.empty())
        throw CLI::ValidationError(option.get_name(), fault);
    }
  };
  check("log-level", CLI::IsMember({"debug", "info", "warn", "error", "off"}));
  check("drain-seconds", CLI::Range(0, 86400));
  for (const auto& limit : spintomo::server::limit_descriptions()) check(limit.flag, CLI::PositiveNumber);
}

void declare_flags(CLI::App& app, Settings& settings) {
  const auto option = [&app](std::string_view flag, auto& value, std::string_view meaning) {
    return app.add_option("--" + std::string(flag), value, std::string(meaning))
        ->envname(environment_name(flag))
        ->capture_default_str();
  };
  app.set_version_flag("--version", "spintomo-server " SPINTOMO_VERSION);
  settings.server.listen = "127.0.0.1:50051";
  option("listen", settings.server.listen, "HOST:PORT to serve on; port 0 picks a free one");
  option("store", settings.server.store,
         "where runs are kept: an SQLite file or a postgresql:// URL; ~/.local/share/spintomo/runs.db by default");
  option("tls-cert", settings.server.tls_cert, "the server's PEM certificate, which turns TLS on");
  option("tls-key", settings.server.tls_key, "its PEM key");
  option("tls-client-ca", settings.server.tls_client_ca,
         "accept only clients whose certificates this authority signed");
  option("token-file", settings.server.token_file, "a file with a bearer token that calls must carry");
  option("read-token-file", settings.server.read_token_file,
         "a file with a second token, which can compute and read but change no run");
  option("metrics", settings.server.metrics, "HOST:PORT for Prometheus metrics");
  option("log-level", settings.log_level, "the least that is logged: debug, info, warn, error or off");
  app.add_flag("--log-json", settings.log_json, "log each line as a JSON object")
      ->envname(environment_name("log-json"));
  option("drain-seconds", settings.drain_seconds, "how long running calls may go on after SIGTERM");
  app.add_flag("--exit-with-input", settings.exit_with_input,
               "stop when standard input closes, so as not to outlive a parent")
      ->envname(environment_name("exit-with-input"));
  for (const auto& limit : spintomo::server::limit_descriptions()) {
    option(limit.flag, settings.server.limits.*limit.member, limit.meaning)->group("Limits");
  }
  app.callback([&app] { check_after_parsing(app); });
  app.footer("Examples:\n  spintomo-server\n  spintomo-server --listen 127.0.0.1:0 --log-json");
}

// Under systemd, a bare name may be that of a credential, which the service can read though its file is root's.
void find_credentials(spintomo::server::ServerOptions& options) {
  const char* folder = std::getenv("CREDENTIALS_DIRECTORY");
  if (folder == nullptr) return;
  for (std::string* path :
       {&options.tls_cert, &options.tls_key, &options.tls_client_ca, &options.token_file, &options.read_token_file}) {
    const std::string credential = std::string(folder) + '/' + *path;
    if (!path->empty() && path->find('/') == std::string::npos && access(credential.c_str(), F_OK) == 0)
      *path = credential;
  }
}

void serve_until_signalled(const Settings& settings) {
  // Blocked before any thread starts, so that only sigwait sees them.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A store past the limit on file sizes is then an error like a full disk.

  if (settings.server.listen.empty()) throw spintomo::InvalidInput("--listen is empty; give HOST:PORT");
  spintomo::server::start_logging(settings.log_level, settings.log_json);
  spintomo::server::Server server(settings.server);
  std::cout << "listening on " << server.address() << std::endl;
  if (settings.exit_with_input) {
    std::thread([] {
      for (char ignored = 0; read(STDIN_FILENO, &ignored, 1) > 0;) {
      }
      kill(getpid(), SIGTERM);
    }).detach();
  }
  int received = 0;
  sigwait(&signals, &received);
  // One step of a very large computation cannot be interrupted, and nothing that was acknowledged needs it to end.
  std::thread([grace = settings.drain_seconds] {
    std::this_thread::sleep_for(std::chrono::seconds(grace + 2));
    _exit(0);
  }).detach();
  server.shutdown(std::chrono::seconds(settings.drain_seconds));
}

}  // namespace

int main(int argc, char** argv) {
  try {
    CLI::App app("Serves spin tomography over gRPC.", "spintomo-server");
    Settings settings;
    declare_flags(app, settings);
    try {
      app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app.exit(error) == 0 ? 0 : 2;
    }
    find_credentials(settings.server);
    spintomo::server::tune_allocator();
    serve_until_signalled(settings);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "spintomo-server: " << error.what() << '\n';
    return dynamic_cast<const spintomo::InvalidInput*>(&error) != nullptr ? 2 : 1;
  }
}
