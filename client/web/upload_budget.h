#pragma once

#include <mutex>

#include "web_options.h"

namespace spintomo::web {

/// Counts the bodies of requests that are in memory.
class UploadBudget {
 public:
  explicit UploadBudget(const HttpLimits& limits) : limits_(limits) {}

  /// The share of one body, until it is destroyed. It throws Unavailable if other callers hold what it needs.
  class Share {
   public:
    explicit Share(UploadBudget& budget);
    ~Share();
    Share(const Share&) = delete;
    Share& operator=(const Share&) = delete;

    /// Throws LimitExceeded if no body may be that large.
    void grow_to(std::uint64_t bytes);

   private:
    UploadBudget& budget_;
    std::int64_t bytes_ = 0;
  };

 private:
  HttpLimits limits_;
  std::mutex mutex_;
  std::int64_t uploads_ = 0;
  std::int64_t held_bytes_ = 0;
};

}  // namespace spintomo::web
