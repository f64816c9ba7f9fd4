#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

namespace spintomo::web {

/// A thread that looks after the open connections. The HTTP library times only silence, so it would wait for ever for
/// a caller who sends a byte now and then. Nor does it see a caller leave while the answer is being worked out.
class SocketWatch {
 public:
  explicit SocketWatch(std::size_t most_sockets);

  /// If there are too many, the one that has been idle the longest is ended.
  void add(int socket);
  /// Call it before the socket is closed. A caller who is still sending is then heard out for a moment, as a reset
  /// could destroy the refusal that is on its way to them.
  void remove(int socket);
  /// Whether there were too many when it came, and none was idle.
  bool is_surplus(int socket) const;

  /// It waits for the head of a request.
  void begin_idling(int socket);
  /// It is ended after `time`, with `last_words` if there are any.
  void begin_transfer(int socket, std::chrono::seconds time, std::string last_words = "");
  /// A stop is requested when the caller leaves, and already if the transfer took too long.
  std::stop_token begin_work(int socket);
  /// Requests every stop, now and from now on.
  void stop_all_work();

 private:
  using Clock = std::chrono::steady_clock;
  enum class Phase { kIdle, kTransfer, kWork, kEnded };
  struct Watched {
    Phase phase = Phase::kIdle;
    Clock::time_point deadline = {};
    std::string last_words = {};
    std::stop_source stop = {};
    bool is_surplus = false;
  };

  void enter(int socket, Phase phase, Clock::time_point deadline, std::string last_words);
  static void end(int socket, Watched& watched);
  void sweep();
  void drain_for(std::chrono::milliseconds time);

  std::size_t most_sockets_;
  mutable std::mutex mutex_;
  std::map<int, Watched> watched_;
  /// Our own copies of closed sockets, with their deadlines.
  std::map<int, Clock::time_point> lingering_;
  bool is_stopping_ = false;
  std::jthread thread_;
};

/// Sends what fits into the socket's buffer, past the HTTP library.
void send_at_once(int socket, const std::string& bytes);

}  // namespace spintomo::web
