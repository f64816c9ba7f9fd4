#pragma once

#include <string>

namespace spintomo::server {

/// Sends the server's log, and gRPC's, to standard error. Until this is called, nothing is logged.
/// `level` is "debug", "info", "warn", "error" or "off". With `json`, each line is a JSON object.
void start_logging(const std::string& level, bool json);

}  // namespace spintomo::server
