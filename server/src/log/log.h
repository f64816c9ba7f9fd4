#pragma once

#include <string_view>

namespace spintomo::server {

enum class Severity { kDebug, kInfo, kWarning, kError };

/// One line, whatever `message` holds.
void log(Severity severity, std::string_view message);

/// What is logged about each call.
struct CallRecord {
  std::string_view method;
  std::string_view peer;
  std::string_view status;
  double seconds = 0;
  std::string_view error;
};

void log_call(Severity severity, const CallRecord& call);

/// Routes gRPC's own messages through log().
void capture_grpc_log();

}  // namespace spintomo::server
