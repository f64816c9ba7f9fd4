#include "admission/admission.h"

#include <algorithm>
#include <cmath>

#include <utility>

#include "estimate/design_cache.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

[[noreturn]] void refuse_as_busy(const Limits& limits, std::int64_t Limits::*limit, std::string_view what) {
  throw Unavailable(detail::text("the server is busy: ", what, " has reached the limit of ", limits.*limit,
                                 "; try again later, or raise --", flag_of(limit)));
}

}  // namespace

void Budget::Lease::grow_to(std::int64_t amount) {
  if (amount <= amount_) return;
  budget_.limits_.require(budget_.limit_, static_cast<double>(amount), budget_.what_);
  std::int64_t used = budget_.used_;
  do {
    if (used + amount - amount_ > budget_.limits_.*budget_.limit_)
      refuse_as_busy(budget_.limits_, budget_.limit_, budget_.what_);
  } while (!budget_.used_.compare_exchange_weak(used, used + amount - amount_));
  amount_ = amount;
}

bool Budget::Lease::try_grow_to(std::int64_t amount) {
  if (amount <= amount_) return true;
  if (budget_.used_ + amount - amount_ > budget_.limits_.*budget_.limit_ / 2) return false;
  budget_.used_ += amount - std::exchange(amount_, amount);
  return true;
}

bool ComputePool::fits(std::int64_t bytes) const {
  return running_ < limits_.workers && bytes_ + bytes <= limits_.max_memory_bytes;
}

void ComputePool::fit_cache() const {
  detail::set_design_cache_bytes(std::min(limits_.max_memory_bytes / 4, limits_.max_memory_bytes - bytes_));
}

void ComputePool::enter(std::int64_t bytes, Caller caller) {
  std::unique_lock lock(mutex_);
  if (!queue_.empty() || !fits(bytes)) {
    if (caller == Caller::kUnary && std::ranges::count(queue_, caller) >= limits_.max_queue)
      refuse_as_busy(limits_, &Limits::max_queue, "the number of waiting computations");
    const auto place = queue_.insert(queue_.end(), caller);
    std::exception_ptr failure;
    while (!failure && !changed_.wait_for(lock, std::chrono::milliseconds(50),
                                          [&] { return place == queue_.begin() && fits(bytes); })) {
      lock.unlock();
      try {
        WorkScope::check();
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
    }
    queue_.erase(place);
    changed_.notify_all();
    if (failure) std::rethrow_exception(failure);
  }
  ++running_;
  bytes_ += bytes;
  fit_cache();
}

void ComputePool::leave(std::int64_t bytes) {
  const std::lock_guard lock(mutex_);
  --running_;
  bytes_ -= bytes;
  fit_cache();
  changed_.notify_all();
}

void ComputePool::run(const Cost& cost, Caller caller, const std::function<void()>& work) {
  limits_.require(&Limits::max_work, std::ceil(cost.operations / 1e9), "the work, in billions of operations,");
  limits_.require(&Limits::max_memory_bytes, std::ceil(cost.bytes), "the memory that this needs, in bytes,");
  const auto bytes = static_cast<std::int64_t>(cost.bytes);
  enter(bytes, caller);
  run_and_leave(bytes, work);
}

void ComputePool::run_if_free(const Cost& cost, const std::function<void()>& work) {
  const auto bytes = static_cast<std::int64_t>(cost.bytes);
  {
    const std::lock_guard lock(mutex_);
    if (!queue_.empty() || !fits(bytes) || cost.operations > 1e9 * static_cast<double>(limits_.max_work)) return;
    ++running_;
    bytes_ += bytes;
  }
  run_and_leave(bytes, work);
}

void ComputePool::run_and_leave(std::int64_t bytes, const std::function<void()>& work) {
  try {
    const WorkScope scope(
        [this, start = std::chrono::steady_clock::now()] {
          limits_.require(&Limits::max_seconds,
                          std::ceil(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()),
                          "the time of this computation, in seconds,");
          return false;
        },
        [this] { return static_cast<int>(std::clamp<std::int64_t>(limits_.workers / load().running, 1, 64)); });
    work();
  } catch (...) {
    leave(bytes);
    throw;
  }
  leave(bytes);
}

ComputePool::Load ComputePool::load() const {
  const std::lock_guard lock(mutex_);
  return {running_, std::ssize(queue_), bytes_};
}

}  // namespace spintomo::server
