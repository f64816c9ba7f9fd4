#include "support/parallel.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

// Waking a thread takes as long as a step of an iteration, so threads look for more work a little before they sleep.
template <typename Ready>
void spin_briefly(const Ready& ready) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(300);
  while (!ready() && std::chrono::steady_clock::now() < end) std::this_thread::yield();
}

struct Job {
  void take_part() {
    const WorkScope scope([this] { return failed.load(); }, [] { return 1; });
    try {
      for (std::ptrdiff_t k = next++; k < count; k = next++) {
        WorkScope::check();
        work(k);
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }

  const std::function<void(std::ptrdiff_t)>& work;
  std::ptrdiff_t count;
  std::atomic<std::ptrdiff_t> next = 0;
  std::atomic<int> helping = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure = nullptr;
};

class Helpers {
 public:
  void run(Job& job, int wanted) {
    {
      const std::lock_guard lock(mutex_);
      for (; started_ < wanted; ++started_) std::thread([this] { serve(); }).detach();
      invitations_.insert(invitations_.end(), wanted, &job);
      invited_ = true;
    }
    for (int k = 0; k < wanted; ++k) wake_.notify_one();
    job.take_part();
    {
      const std::lock_guard lock(mutex_);
      std::erase(invitations_, &job);
      invited_ = !invitations_.empty();
    }
    spin_briefly([&job] { return job.helping == 0; });
    std::unique_lock lock(mutex_);
    left_.wait(lock, [&job] { return job.helping == 0; });
  }

 private:
  [[noreturn]] void serve() {
    while (true) {
      spin_briefly([this] { return invited_.load(); });
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return !invitations_.empty(); });
      Job& job = *invitations_.back();
      invitations_.pop_back();
      invited_ = !invitations_.empty();
      ++job.helping;
      lock.unlock();
      job.take_part();
      lock.lock();
      --job.helping;
      left_.notify_all();
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable left_;
  std::vector<Job*> invitations_;
  std::atomic<bool> invited_ = false;
  int started_ = 0;
};

}  // namespace

void parallel_for(std::ptrdiff_t count, double operations, const std::function<void(std::ptrdiff_t)>& work) {
  const auto threads = static_cast<int>(operations < 1e6 ? 1 : std::min<std::ptrdiff_t>(count, WorkScope::threads()));
  if (threads <= 1) {
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      if (operations >= 1e6) WorkScope::check();
      work(k);
    }
    return;
  }
  static auto* const helpers = new Helpers();  // Never destroyed, as its threads live until the process ends.
  Job job{work, count};
  helpers->run(job, threads - 1);
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace spintomo::detail
