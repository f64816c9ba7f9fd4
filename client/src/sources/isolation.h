#pragma once

#include "sources/fork_server.h"
#include "sources/source.h"

namespace spintomo::client {

inline constexpr unsigned kSecondsOfReader = 20;

/// The contents that `list` gives. They are listed and loaded in a confined child process, which ends with the last of
/// them. If it dies, the file is refused as damaged. It may compute for `seconds`, and take three times as long by the
/// clock.
Contents isolated(const InputFile& file, const std::function<Contents()>& list, unsigned seconds = kSecondsOfReader);

/// The same for an upload, whose bytes are sent to a child of `readers`. That must have been made with read_one_upload.
Contents isolated_upload(const InputFile& file, Contents (*list)(InputFile&), ForkServer& readers);
void read_one_upload(int socket);

}  // namespace spintomo::client
