#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>

#include "spintomo/server/limits.h"

namespace spintomo::server {

/// An amount that calls share, such as bytes or open streams, up to one of the limits.
class Budget {
 public:
  Budget(const Limits& limits, std::int64_t Limits::*limit, std::string what)
      : limits_(limits), limit_(limit), what_(std::move(what)) {}
  std::int64_t used() const { return used_; }

  /// A share, which goes back when this is destroyed.
  class Lease {
   public:
    explicit Lease(Budget& budget, std::int64_t amount = 0) : budget_(budget) { grow_to(amount); }
    ~Lease() { budget_.used_ -= amount_; }
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;

    /// Throws Unavailable if others hold too much, and LimitExceeded if it could never be had.
    void grow_to(std::int64_t amount);
    /// For what is only wanted: it leaves half of the budget to others, and says whether it could.
    bool try_grow_to(std::int64_t amount);

   private:
    Budget& budget_;
    std::int64_t amount_ = 0;
  };

 private:
  Limits limits_;
  std::int64_t Limits::*limit_;
  std::string what_;
  std::atomic<std::int64_t> used_ = 0;
};

/// What a computation is expected to take.
struct Cost {
  double operations = 0;
  double bytes = 0;
};

/// Lets a bounded number of computations run at once, within a memory budget, first come first served. Each runs on
/// its caller's thread, so a call that only waits for the network holds no place.
class ComputePool {
 public:
  /// The factors of recent axes may keep a quarter of the memory, as long as no computation needs it.
  explicit ComputePool(const Limits& limits) : limits_(limits) { fit_cache(); }

  /// A stream cannot be sent again, so it waits even if the queue is full. Streams have a limit of their own.
  enum class Caller { kUnary, kStream };
  /// Throws at once if the cost is past a limit or the queue is full. It stops waiting when its WorkScope says so.
  void run(const Cost& cost, Caller caller, const std::function<void()>& work);

  /// For work that can wait. It is left undone unless it can start at once.
  void run_if_free(const Cost& cost, const std::function<void()>& work);

  struct Load {
    std::int64_t running = 0;
    std::int64_t queued = 0;
    std::int64_t bytes = 0;
  };
  Load load() const;

 private:
  void enter(std::int64_t bytes, Caller caller);
  void run_and_leave(std::int64_t bytes, const std::function<void()>& work);
  void leave(std::int64_t bytes);
  bool fits(std::int64_t bytes) const;
  void fit_cache() const;

  Limits limits_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Caller> queue_;
  std::int64_t running_ = 0;
  std::int64_t bytes_ = 0;
};

}  // namespace spintomo::server
