#pragma once

#include <grpcpp/security/server_credentials.h>

#include "spintomo/server/server.h"

namespace spintomo::server {

/// Plaintext, TLS or mutual TLS. Throws InvalidInput that names a file at fault.
std::shared_ptr<grpc::ServerCredentials> credentials_for(const ServerOptions& options);

}  // namespace spintomo::server
