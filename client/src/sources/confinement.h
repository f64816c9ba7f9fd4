#pragma once

#include <vector>

#include "sources/arrays.h"

namespace spintomo::client {

/// What a confined process may take beyond the memory that it was forked with.
inline constexpr std::size_t kMostExtraBytes = 8 * kMostUnpackedBytes;

/// Any standard stream that is not kept leads to /dev/null.
void close_all_but(std::vector<int> kept);

/// For a child that is to parse a file. It closes all descriptors but `kept`, and may then compute for `seconds`.
/// Where the kernel has seccomp, it can no longer open a socket, write to a file, start a program or signal another
/// process.
void confine_this_process(std::vector<int> kept, unsigned seconds);

/// A child that waits uses no processor time, and may have lost its parent. This ends it all the same.
void end_this_process_after(unsigned seconds);

}  // namespace spintomo::client
