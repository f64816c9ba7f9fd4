#include "progress.h"

#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "support/text.h"

namespace spintomo::cli {

using namespace std::chrono_literals;

namespace {

std::string bar_of(double share) {
  constexpr std::size_t kWidth = 30;
  const auto filled = static_cast<std::size_t>(kWidth * (share > 0 ? std::min(share, 1.0) : 0));
  return '[' + std::string(filled, '#') + std::string(kWidth - filled, '-') + ']';
}

// Empty if there is none; nothing if the server cannot say.
std::optional<std::string> search_in_words(const client::Client& client) {
  try {
    const v1::GetProgressResponse progress = client.progress();
    if (progress.tasks().empty()) return "";
    return bar_of(progress.tasks(0).share()) + ' ' + progress.tasks(0).task();
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace

Progress::Progress(std::string activity) : activity_(std::move(activity)) {
  if (isatty(STDERR_FILENO) != 0) drawer_ = std::thread([this] { draw_until_done(); });
}

Progress::~Progress() {
  {
    const std::lock_guard lock(mutex_);
    done_ = true;
  }
  changed_.notify_all();
  if (drawer_.joinable()) drawer_.join();
}

void Progress::set(std::string activity) {
  const std::lock_guard lock(mutex_);
  activity_ = std::move(activity);
}

void Progress::set_bytes_read(std::int64_t done, std::int64_t total) {
  if (!drawer_.joinable()) return;
  set(detail::text("Reading: ", done / 1'000'000, " MB",
                   total > 0 ? detail::text(" (", 100 * done / total, "%)") : ""));
}

void Progress::set_points_done(std::int64_t done, std::int64_t total) {
  const double share = static_cast<double>(done) / static_cast<double>(std::max<std::int64_t>(total, 1));
  set(detail::text("Reconstructing ", bar_of(share), ' ', done, " of ", total, " points"));
}

void Progress::follow(const client::Client& client) {
  const std::lock_guard lock(mutex_);
  followed_ = client;
}

void Progress::draw_until_done() {
  constexpr const char* kWipe = "\r\x1b[K";
  const auto start = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  if (changed_.wait_for(lock, 500ms, [this] { return done_; })) return;
  // A server logs each question, so it gets one a second.
  constexpr int kFramesPerQuestion = 5;
  int frame = 0;
  std::optional<std::string> search;
  do {
    if (followed_ && frame++ % kFramesPerQuestion == 0) {
      const client::Client followed = *followed_;
      lock.unlock();
      search = search_in_words(followed);
      lock.lock();
      if (!search) followed_.reset();
    }
    const std::string shown = search && !search->empty() ? *search : activity_;
    std::cerr << detail::text(kWipe, shown, " [", (std::chrono::steady_clock::now() - start) / 1s, " s]");
  } while (!changed_.wait_for(lock, 200ms, [this] { return done_; }));
  std::cerr << kWipe;
}

}  // namespace spintomo::cli
