#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>

namespace spintomo::client {

struct ChildProcess {
  pid_t id = -1;
  /// Our end of a socket to it.
  int socket = -1;
};

/// The child runs `work` with its end of the socket, and then ends. It must touch nothing of gRPC, which does not
/// survive a fork. Nothing if it cannot be started; errno then says why.
std::optional<ChildProcess> fork_child(const std::function<void(int socket)>& work);
/// Kills a child of this process, and waits for it.
void end_child(pid_t id);

/// These two are false if the other process has gone.
bool send_all(int socket, const void* data, std::size_t size);
bool receive_all(int socket, void* data, std::size_t size);

}  // namespace spintomo::client
