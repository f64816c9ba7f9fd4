#pragma once

#include <cstdint>
#include <string>

namespace spintomo::web {

/// The help of their flags says what each one means.
struct HttpLimits {
  std::int64_t max_upload_bytes = 256 << 20;
  std::int64_t max_upload_seconds = 300;
  std::int64_t max_uploads = 64;
  std::int64_t max_held_bytes = 1 << 30;
  std::int64_t max_connections = 256;
};

struct WebOptions {
  /// HOST:PORT. If empty, it is the usual port on loopback, or any other if that is taken.
  std::string listen;
  /// PEM files, which turn TLS on.
  std::string tls_cert;
  std::string tls_key;
  std::string read_token_file;
  HttpLimits limits;
};

}  // namespace spintomo::web
