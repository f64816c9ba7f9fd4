#pragma once

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include "spintomo/server/limits.h"

namespace spintomo::server {

/// Parses `bytes` into an empty `request`, and empties them. Throws InvalidInput if they are not such a message, or if
/// any part of it has a field or an enum value that this release does not know and would otherwise drop.
void parse_request(grpc::ByteBuffer& bytes, const Limits& limits, google::protobuf::Message& request);

/// Keeps protobuf's complaints for the errors of parse_request, and out of standard error.
void capture_protobuf_log();

}  // namespace spintomo::server
