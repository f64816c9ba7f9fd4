#pragma once

#include <mutex>

#include "sources/child_process.h"

namespace spintomo::client {

/// A process that forks children for this one, and keeps one waiting. Made before this process has threads or
/// secrets, it gives children that hold nothing of any caller, and takes the time of a fork off a call.
class ForkServer {
 public:
  /// Each child runs `work`, as in fork_child.
  explicit ForkServer(const std::function<void(int socket)>& work);
  ~ForkServer();
  ForkServer(const ForkServer&) = delete;
  ForkServer& operator=(const ForkServer&) = delete;

  /// The caller closes its socket, and calls end(). Throws Unavailable if there is none to be had.
  ChildProcess take();
  void end(pid_t child);

 private:
  std::mutex mutex_;
  ChildProcess server_;
};

}  // namespace spintomo::client
