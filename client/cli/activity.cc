#include "activity.h"

namespace spintomo::cli {

void Activity::set(Step step) {
  const std::lock_guard lock(mutex_);
  step_ = std::move(step);
}

void Activity::follow(std::optional<client::Client> client) {
  const std::lock_guard lock(mutex_);
  followed_ = std::move(client);
  search_.reset();
}

Activity::Step Activity::now() {
  std::unique_lock lock(mutex_);
  // A server logs each question, so it gets one a second.
  const auto time = std::chrono::steady_clock::now();
  if (!followed_ || time - asked_ < std::chrono::seconds(1)) return search_.value_or(step_);
  asked_ = time;
  const client::Client client = *followed_;
  lock.unlock();
  std::optional<v1::GetProgressResponse> progress;
  try {
    progress = client.progress();
  } catch (const Error&) {
    follow(std::nullopt);  // An older server cannot say.
  }
  lock.lock();
  search_.reset();
  if (followed_ && progress && !progress->tasks().empty())
    search_ = Step{step_.words, progress->tasks(0).share(), progress->tasks(0).task()};
  return search_.value_or(step_);
}

}  // namespace spintomo::cli
