#include "sources/child_process.h"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <span>
#include <string_view>

namespace spintomo::client {

std::optional<ChildProcess> fork_child(const std::function<void(int socket)>& work) {
  std::array ends = {-1, -1};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return std::nullopt;
  const pid_t id = fork();
  if (id == 0) {
    close(ends[0]);
    try {
      work(ends[1]);
    } catch (...) {
      _exit(1);
    }
    _exit(0);
  }
  const int cause = errno;
  close(ends[1]);
  if (id > 0) return ChildProcess{id, ends[0]};
  close(ends[0]);
  errno = cause;
  return std::nullopt;
}

void end_child(pid_t id) {
  kill(id, SIGKILL);
  while (waitpid(id, nullptr, 0) < 0 && errno == EINTR) {
  }
}

bool send_all(int socket, const void* data, std::size_t size) {
  for (std::string_view rest(static_cast<const char*>(data), size); !rest.empty();) {
    const ssize_t count = send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) return false;
    rest.remove_prefix(std::max<ssize_t>(count, 0));
  }
  return true;
}

bool receive_all(int socket, void* data, std::size_t size) {
  for (std::span rest(static_cast<char*>(data), size); !rest.empty();) {
    const ssize_t count = read(socket, rest.data(), rest.size());
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    rest = rest.subspan(std::max<ssize_t>(count, 0));
  }
  return true;
}

}  // namespace spintomo::client
