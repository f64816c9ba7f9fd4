#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace spintomo::server {

/// What the server accepts. limit_descriptions() says what each one means.
struct Limits {
  std::int64_t max_two_j = 2000;
  std::int64_t max_axes = 10'000'000;
  std::int64_t max_message_bytes = 256 << 20;
  std::int64_t max_stream_bytes = 1 << 30;
  std::int64_t max_map_points = 40'000'000;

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

/// "SPINTOMO_MAX_AXES" for "max-axes".
std::string environment_name(std::string_view flag);

}  // namespace spintomo::server
