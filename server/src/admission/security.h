#pragma once

#include <grpcpp/security/server_credentials.h>

#include "spintomo/server/server.h"

namespace spintomo::server {

/// Plaintext, TLS or mutual TLS. Throws InvalidInput that names a file at fault.
std::shared_ptr<grpc::ServerCredentials> credentials_for(const ServerOptions& options);

/// Whether an authorization header carries the token. The time that it takes does not depend on the token.
bool carries_token(std::string_view header, std::string_view token);

bool is_loopback(std::string_view host);

}  // namespace spintomo::server
