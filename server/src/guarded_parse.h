#pragma once

#include <grpcpp/support/byte_buffer.h>

#include "spintomo/server/limits.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

/// An empty batch is two bytes on the wire and over a hundred in memory, so the batches are counted before they are
/// parsed. This empties `bytes`.
v1::ReconstructRequest parse_reconstruct_request(grpc::ByteBuffer& bytes, const Limits& limits);

}  // namespace spintomo::server
