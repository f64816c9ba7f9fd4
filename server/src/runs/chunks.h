#pragma once

#include <string>
#include <vector>

#include "spintomo/v1/spintomo.pb.h"
#include "store/run_store.h"

namespace spintomo::server {

/// The same data give the same chunks, whatever else the message held. Stored digests depend on how they are cut.
std::vector<std::string> chunks_of(const v1::Batch& batch);

/// Throws StoreDamaged.
void parse_chunk(const Chunk& chunk, v1::Batch& batch);

}  // namespace spintomo::server
