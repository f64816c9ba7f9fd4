#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "spintomo/progress_scope.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

/// How far the searches of the running calls are, by caller.
class ProgressBoard {
  using Tasks = std::multimap<std::string, v1::TaskProgress, std::less<>>;

 public:
  static constexpr std::size_t kLongestCaller = 64;

  /// While it lives, the searches on this thread show under that caller, unless the name is empty or too long.
  class Entry {
   public:
    /// The name must outlive this.
    Entry(ProgressBoard& board, std::string_view caller);
    ~Entry();
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;

   private:
    void post(std::string_view task, double share);

    ProgressBoard& board_;
    std::string_view caller_;
    // Most calls have no search, and never take the lock.
    std::optional<Tasks::iterator> place_;
    ProgressScope scope_;
  };

  void answer(const v1::GetProgressRequest& request, v1::GetProgressResponse& response) const;

 private:
  mutable std::mutex mutex_;
  Tasks tasks_;
};

}  // namespace spintomo::server
