#include "calls/watch_stream.h"

#include <algorithm>
#include <utility>

#include "headers.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

constexpr double kDefaultHeartbeatSeconds = 10;
constexpr double kMissedHeartbeats = 4;
// A loaded server may be late by this much, however often it is asked to beat.
constexpr double kShortestSilenceSeconds = 5;

}  // namespace

WatchStream::WatchStream(const Connection& connection, const v1::WatchRunRequest& request)
    : connection_(connection), newer_field_(newer_field_in(request)) {
  const double heartbeat = request.heartbeat_seconds() > 0 ? request.heartbeat_seconds() : kDefaultHeartbeatSeconds;
  silence_seconds_ = std::clamp(kMissedHeartbeats * heartbeat, kShortestSilenceSeconds, 1e7);
  connection.prepare(context_);
  reader_ = std::thread([this, request] { read(request); });
}

WatchStream::~WatchStream() {
  context_.TryCancel();
  reader_.join();
}

void WatchStream::read(const v1::WatchRunRequest& request) {
  const auto stream = connection_.runs->WatchRun(&context_, request);
  for (v1::WatchRunResponse update; stream->Read(&update);) {
    connection_.answered = true;
    const std::lock_guard lock(mutex_);
    understood_ = newer_field_.empty() || context_.GetServerInitialMetadata().contains(detail::kStrictHeader);
    if (!newest_ || !update.heartbeat()) newest_ = update;
    changed_.notify_one();
  }
  grpc::Status status = stream->Finish();
  const std::lock_guard lock(mutex_);
  end_ = std::move(status);
  changed_.notify_one();
}

std::optional<v1::WatchRunResponse> WatchStream::newest() {
  std::unique_lock lock(mutex_);
  if (!changed_.wait_for(lock, std::chrono::duration<double>(silence_seconds_), [this] { return newest_ || end_; }))
    throw Unavailable(detail::text("the server has sent no heartbeat for ", silence_seconds_, " s"));
  if (!newest_) connection_.check(*end_);
  if (!understood_) connection_.check_understood(newer_field_, context_);
  return std::exchange(newest_, std::nullopt);
}

}  // namespace spintomo::client
