#include "spintomo/server/logging.h"

#include <grpc/support/log.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <array>
#include <atomic>

#include "log/log.h"

namespace spintomo::server {
namespace {

std::atomic<bool> json_lines = false;

spdlog::logger& logger() {
  // Never destroyed: gRPC's threads may log while the process exits.
  static auto* const instance = [] {
    auto* made = new spdlog::logger("spintomo", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made->set_level(spdlog::level::off);
    return made;
  }();
  return *instance;
}

spdlog::level::level_enum level_of(Severity severity) {
  constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn, spdlog::level::err};
  return kLevels[static_cast<std::size_t>(severity)];
}

// Escaped as in a JSON string, so that a caller's text can neither end the line nor forge a field.
std::string escaped(std::string_view words) {
  std::string out;
  for (const char letter : words) {
    const auto code = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') out += '\\';
    if (code < 0x20 || code == 0x7F) {
      out += fmt::format("\\u{:04x}", code);
    } else {
      out += letter;
    }
  }
  return out;
}

}  // namespace

void start_logging(const std::string& level, bool json) {
  json_lines = json;
  logger().set_pattern(json ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})" : "%Y-%m-%dT%H:%M:%S.%eZ %l %v",
                       spdlog::pattern_time_type::utc);
  logger().set_level(spdlog::level::from_str(level));
  capture_grpc_log();
}

void log(Severity severity, std::string_view message) {
  logger().log(level_of(severity), json_lines ? fmt::format(R"("message":"{}")", escaped(message)) : escaped(message));
}

void log_call(Severity severity, const CallRecord& call) {
  if (!logger().should_log(level_of(severity))) return;
  const bool json = json_lines;
  std::string line = fmt::format(fmt::runtime(json ? R"("method":"{}","peer":"{}","status":"{}","seconds":{:.6f})"
                                                   : "{} peer={} status={} seconds={:.6f}"),
                                 call.method, escaped(call.peer), call.status, call.seconds);
  if (!call.error.empty())
    line += fmt::format(fmt::runtime(json ? R"(,"error":"{}")" : R"( error="{}")"), escaped(call.error));
  logger().log(level_of(severity), line);
}

void capture_grpc_log() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    log(entry->severity == GPR_LOG_SEVERITY_ERROR ? Severity::kWarning : Severity::kDebug,
        std::string("gRPC: ") + entry->message);
  });
}

}  // namespace spintomo::server
