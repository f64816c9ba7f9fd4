#include "sources/fork_server.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <cstring>
#include <utility>

#include "sources/confinement.h"
#include "spintomo/error.h"

namespace spintomo::client {
namespace {

// An order is this, or the id of a child to end. A child is reaped only then, so its id cannot pass to another process.
constexpr pid_t kOneMore = 0;
// A fork any sooner would take a core from a short call.
constexpr std::chrono::milliseconds kQuietTime(10);

// A child's id, with its socket beside it.
struct Handover {
  Handover() {
    message.msg_iov = &content;
    message.msg_iovlen = 1;
    message.msg_control = control.data();
    message.msg_controllen = control.size();
  }
  Handover(const Handover&) = delete;
  Handover& operator=(const Handover&) = delete;

  pid_t id = -1;
  iovec content{&id, sizeof id};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  msghdr message{};
};

void hand_over(const std::optional<ChildProcess>& child, int parent) {
  Handover handover;
  if (!child) {
    send_all(parent, &handover.id, sizeof handover.id);
    return;
  }
  handover.id = child->id;
  cmsghdr* header = CMSG_FIRSTHDR(&handover.message);
  header->cmsg_level = SOL_SOCKET;
  header->cmsg_type = SCM_RIGHTS;
  header->cmsg_len = CMSG_LEN(sizeof child->socket);
  std::memcpy(CMSG_DATA(header), &child->socket, sizeof child->socket);
  sendmsg(parent, &handover.message, MSG_NOSIGNAL);
  close(child->socket);
}

bool is_quiet(int parent) {
  pollfd orders{parent, POLLIN, 0};
  return poll(&orders, 1, kQuietTime.count()) == 0;
}

void follow_orders(int parent, const std::function<void(int socket)>& work) {
  close_all_but({parent});
  std::optional<ChildProcess> spare;
  while (true) {
    if (!spare && is_quiet(parent)) spare = fork_child(work);
    pid_t order = kOneMore;
    if (!receive_all(parent, &order, sizeof order)) return;
    if (order == kOneMore) {
      hand_over(spare ? std::exchange(spare, std::nullopt) : fork_child(work), parent);
    } else {
      end_child(order);
    }
  }
}

}  // namespace

ForkServer::ForkServer(const std::function<void(int socket)>& work) {
  const std::optional<ChildProcess> started = fork_child([&work](int parent) { follow_orders(parent, work); });
  if (!started) throw Error(std::string("cannot start a process to read files: ") + std::strerror(errno));
  server_ = *started;
}

ForkServer::~ForkServer() {
  close(server_.socket);
  end_child(server_.id);
}

ChildProcess ForkServer::take() {
  const std::lock_guard lock(mutex_);
  send_all(server_.socket, &kOneMore, sizeof kOneMore);
  Handover handover;
  const bool has_come = recvmsg(server_.socket, &handover.message, MSG_CMSG_CLOEXEC | MSG_WAITALL) > 0;
  if (!has_come) throw Unavailable("the process that starts the readers of files has ended; start this program again");
  const cmsghdr* header = CMSG_FIRSTHDR(&handover.message);
  if (header == nullptr) {
    if (handover.id > 0) send_all(server_.socket, &handover.id, sizeof handover.id);
    throw Unavailable("the machine has too many processes or open files to read this one; try again later");
  }
  ChildProcess child{handover.id};
  std::memcpy(&child.socket, CMSG_DATA(header), sizeof child.socket);
  return child;
}

void ForkServer::end(pid_t child) {
  const std::lock_guard lock(mutex_);
  send_all(server_.socket, &child, sizeof child);
}

}  // namespace spintomo::client
