#include "spintomo/server/limits.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::server {

std::span<const LimitDescription> limit_descriptions() {
  static constexpr auto kAll = std::to_array<LimitDescription>({
      {&Limits::max_two_j, "max-two-j", "twice the largest spin"},
      {&Limits::max_axes, "max-axes", "axes in one measurement"},
      {&Limits::max_points, "max-points", "points in one series, and values of the label of its repeats"},
      {&Limits::max_message_bytes, "max-message-bytes", "bytes in one message to the server"},
      {&Limits::max_stream_bytes, "max-stream-bytes",
       "bytes of one measurement, at 8 for each angle, weight and outcome"},
      {&Limits::max_map_points, "max-map-points", "values and angles in one map or simulation"},
      {&Limits::max_work, "max-work", "billions of operations that one request is expected to take"},
      {&Limits::max_seconds, "max-seconds", "seconds that one computation may run"},
      {&Limits::workers, "workers", "computations that run at once"},
      {&Limits::max_queue, "max-queue", "unary calls that wait for a worker"},
      {&Limits::max_memory_bytes, "max-memory-bytes", "bytes that all running computations are expected to need"},
      {&Limits::max_buffer_bytes, "max-buffer-bytes", "bytes of all measurements in memory"},
      {&Limits::max_flight_bytes, "max-flight-bytes",
       "bytes of all messages that are arriving, and again of all that are being answered"},
      {&Limits::max_streams, "max-streams", "open reconstruction and watch streams"},
      {&Limits::max_calls, "max-calls", "open calls of all kinds"},
      {&Limits::max_runs, "max-runs", "stored runs"},
      {&Limits::max_stored_bytes, "max-stored-bytes", "bytes of all stored runs"},
  });
  return kAll;
}

std::string_view flag_of(std::int64_t Limits::*limit) {
  return std::ranges::find(limit_descriptions(), limit, &LimitDescription::member)->flag;
}

std::string environment_name(std::string_view flag) {
  std::string name = "SPINTOMO_";
  for (const char letter : flag) name += letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
  return name;
}

void Limits::require(std::int64_t Limits::*limit, double amount, std::string_view what) const {
  if (amount <= static_cast<double>(this->*limit)) return;
  const std::string_view flag = flag_of(limit);
  throw LimitExceeded(detail::text(what, " is ", detail::rounded(amount, 12), ", above the limit of ", this->*limit,
                                   "; raise it with the server's --", flag, " or with ", environment_name(flag)));
}

Limits Limits::from_environment() {
  Limits limits;
  for (const LimitDescription& limit : limit_descriptions()) {
    const std::string name = environment_name(limit.flag);
    const char* value = std::getenv(name.c_str());
    if (value != nullptr && *value != '\0') limits.*limit.member = detail::to_count(value, name);
    if (limits.*limit.member < 1) throw InvalidInput(name + " is 0; give a positive number");
  }
  return limits;
}

}  // namespace spintomo::server
