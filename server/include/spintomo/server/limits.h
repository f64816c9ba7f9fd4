#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <thread>

namespace spintomo::server {

/// What the server accepts. limit_descriptions() says what each one means.
struct Limits {
  std::int64_t max_two_j = 2000;
  std::int64_t max_axes = 10'000'000;
  std::int64_t max_message_bytes = 256 << 20;
  std::int64_t max_stream_bytes = 1 << 30;
  std::int64_t max_map_points = 40'000'000;
  std::int64_t max_work = 300'000;
  std::int64_t max_seconds = 7200;
  std::int64_t workers = std::max(1U, std::thread::hardware_concurrency());
  std::int64_t max_queue = 128;
  std::int64_t max_memory_bytes = 8LL << 30;
  std::int64_t max_buffer_bytes = 4LL << 30;
  std::int64_t max_streams = 256;
  std::int64_t max_calls = 1024;
  std::int64_t max_runs = 100'000;
  std::int64_t max_stored_bytes = 100LL << 30;
  std::int64_t max_flight_bytes = 1 << 30;
  std::int64_t max_points = 100'000;

  /// Throws LimitExceeded, naming the limit and its flag, if `amount` of `what` is above `limit`.
  void require(std::int64_t Limits::*limit, double amount, std::string_view what) const;

  /// The defaults, with those that environment variables set.
  static Limits from_environment();
};

struct LimitDescription {
  std::int64_t Limits::*member;
  /// The server's flag, without the dashes.
  std::string_view flag;
  std::string_view meaning;
};

std::span<const LimitDescription> limit_descriptions();
std::string_view flag_of(std::int64_t Limits::*limit);

/// "SPINTOMO_MAX_AXES" for "max-axes".
std::string environment_name(std::string_view flag);

}  // namespace spintomo::server
