#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "calls/connection.h"

namespace spintomo::client {

/// One WatchRun call. A thread reads its messages as they come, so that none queue up behind a slow reader.
class WatchStream {
 public:
  WatchStream(const Connection& connection, const v1::WatchRunRequest& request);
  ~WatchStream();
  WatchStream(const WatchStream&) = delete;
  WatchStream& operator=(const WatchStream&) = delete;

  /// The newest estimate since the last call, or else a heartbeat; nothing at the end. Throws the call's error, and
  /// Unavailable if the heartbeats stop.
  std::optional<v1::WatchRunResponse> newest();

 private:
  void read(const v1::WatchRunRequest& request);

  const Connection& connection_;
  std::string newer_field_;
  bool understood_ = true;
  double silence_seconds_;
  CallContext context_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<v1::WatchRunResponse> newest_;
  std::optional<grpc::Status> end_;
  std::thread reader_;
};

}  // namespace spintomo::client
