#include "progress.h"

#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "support/text.h"

namespace spintomo::cli {

using namespace std::chrono_literals;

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
  constexpr std::int64_t kWidth = 30;
  const std::int64_t filled = std::clamp<std::int64_t>(kWidth * done / std::max<std::int64_t>(total, 1), 0, kWidth);
  set(detail::text("Reconstructing [", std::string(filled, '#'), std::string(kWidth - filled, '-'), "] ", done, " of ",
                   total, " points"));
}

void Progress::draw_until_done() {
  constexpr const char* kWipe = "\r\x1b[K";
  const auto start = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  if (changed_.wait_for(lock, 500ms, [this] { return done_; })) return;
  do {
    std::cerr << detail::text(kWipe, activity_, " [", (std::chrono::steady_clock::now() - start) / 1s, " s]");
  } while (!changed_.wait_for(lock, 200ms, [this] { return done_; }));
  std::cerr << kWipe;
}

}  // namespace spintomo::cli
