#include "socket_watch.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace spintomo::web {
namespace {

constexpr std::chrono::seconds kIdleTime(30);
constexpr std::chrono::seconds kLingerTime(5);
constexpr std::chrono::milliseconds kBetweenSweeps(50);
constexpr std::size_t kMostLingering = 128;

bool has_left(int socket) {
  pollfd state{socket, POLLRDHUP, 0};
  return poll(&state, 1, 0) > 0;
}

// False once the caller has closed its side.
bool discard_input(int socket) {
  const ssize_t count = recv(socket, nullptr, 1U << 24U, MSG_DONTWAIT | MSG_TRUNC);
  return count > 0 || (count < 0 && errno == EAGAIN);
}

}  // namespace

void send_at_once(int socket, const std::string& bytes) {
  send(socket, bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
}

SocketWatch::SocketWatch(std::size_t most_sockets)
    : most_sockets_(most_sockets), thread_([this](const std::stop_token& stop) {
        while (!stop.stop_requested()) {
          drain_for(kBetweenSweeps);
          sweep();
        }
      }) {}

void SocketWatch::add(int socket) {
  const std::lock_guard lock(mutex_);
  std::size_t open = 0;
  auto idlest = watched_.end();
  for (auto each = watched_.begin(); each != watched_.end(); ++each) {
    if (each->second.phase == Phase::kEnded || each->second.is_surplus) continue;
    ++open;
    const bool is_idler = idlest == watched_.end() || each->second.deadline < idlest->second.deadline;
    if (each->second.phase == Phase::kIdle && is_idler) idlest = each;
  }
  const bool is_full = open >= most_sockets_;
  const bool is_surplus = is_full && idlest == watched_.end();
  if (is_full && !is_surplus) end(idlest->first, idlest->second);
  watched_[socket] = {.deadline = Clock::now() + kIdleTime, .is_surplus = is_surplus};
}

void SocketWatch::remove(int socket) {
  const std::lock_guard lock(mutex_);
  watched_.erase(socket);
  if (is_stopping_ || lingering_.size() >= kMostLingering || has_left(socket)) return;
  const int copy = fcntl(socket, F_DUPFD_CLOEXEC, 0);
  if (copy >= 0) lingering_[copy] = Clock::now() + kLingerTime;
}

bool SocketWatch::is_surplus(int socket) const {
  const std::lock_guard lock(mutex_);
  return watched_.at(socket).is_surplus;
}

void SocketWatch::enter(int socket, Phase phase, Clock::time_point deadline, std::string last_words) {
  const std::lock_guard lock(mutex_);
  Watched& watched = watched_.at(socket);
  if (watched.phase == Phase::kEnded) return;
  watched.phase = phase;
  watched.deadline = deadline;
  watched.last_words = std::move(last_words);
}

void SocketWatch::begin_idling(int socket) { enter(socket, Phase::kIdle, Clock::now() + kIdleTime, ""); }

void SocketWatch::begin_transfer(int socket, std::chrono::seconds time, std::string last_words) {
  enter(socket, Phase::kTransfer, Clock::now() + time, std::move(last_words));
}

std::stop_token SocketWatch::begin_work(int socket) {
  enter(socket, Phase::kWork, Clock::time_point::max(), "");
  const std::lock_guard lock(mutex_);
  return watched_.at(socket).stop.get_token();
}

void SocketWatch::stop_all_work() {
  const std::lock_guard lock(mutex_);
  is_stopping_ = true;
}

void SocketWatch::end(int socket, Watched& watched) {
  if (!watched.last_words.empty()) send_at_once(socket, watched.last_words);
  shutdown(socket, SHUT_RDWR);
  watched.phase = Phase::kEnded;
  watched.stop.request_stop();
}

void SocketWatch::sweep() {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  for (auto& [socket, watched] : watched_) {
    if (watched.phase == Phase::kWork && (is_stopping_ || has_left(socket))) watched.stop.request_stop();
    if (watched.phase != Phase::kEnded && now > watched.deadline) end(socket, watched);
  }
}

void SocketWatch::drain_for(std::chrono::milliseconds time) {
  std::vector<pollfd> sockets;
  std::unique_lock lock(mutex_);
  for (const auto& [socket, deadline] : lingering_) sockets.push_back({socket, POLLIN, 0});
  lock.unlock();
  poll(sockets.data(), sockets.size(), static_cast<int>(time.count()));
  lock.lock();
  for (const pollfd& each : sockets) {
    if (discard_input(each.fd) && Clock::now() < lingering_[each.fd]) continue;
    lingering_.erase(each.fd);
    close(each.fd);
  }
}

}  // namespace spintomo::web
