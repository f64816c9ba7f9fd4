#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <mutex>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

/// Lets the watchers of one run with the same options make each estimate once.
class SharedEstimates {
 public:
  struct Latest {
    /// Held while the estimate is read or made.
    std::timed_mutex turn;
    /// It has no run before the first estimate.
    v1::WatchRunResponse update;
    std::chrono::steady_clock::time_point begun;
  };

  /// It lives as long as any watcher holds it.
  std::shared_ptr<Latest> join(std::int64_t run_id, const std::string& options) {
    const std::lock_guard lock(mutex_);
    std::erase_if(all_, [](const auto& entry) { return entry.second.expired(); });
    std::weak_ptr<Latest>& known = all_[{run_id, options}];
    std::shared_ptr<Latest> latest = known.lock();
    if (!latest) known = latest = std::make_shared<Latest>();
    return latest;
  }

 private:
  std::mutex mutex_;
  std::map<std::pair<std::int64_t, std::string>, std::weak_ptr<Latest>> all_;
};

}  // namespace spintomo::server
