#include "progress.h"

#include <algorithm>
#include <iostream>

#include "support/text.h"

namespace spintomo::cli {

using namespace std::chrono_literals;

namespace {

std::string bar_of(double share) {
  constexpr std::size_t kWidth = 30;
  const auto filled = static_cast<std::size_t>(kWidth * (share > 0 ? std::min(share, 1.0) : 0));
  return " [" + std::string(filled, '#') + std::string(kWidth - filled, '-') + ']';
}

double share_of(std::int64_t done, std::int64_t total) {
  return static_cast<double>(done) / static_cast<double>(std::max<std::int64_t>(total, 1));
}

}  // namespace

Progress::Progress(Console& console, std::string words) : activity_(console.activity) {
  set(std::move(words));
  if (console.draws_progress()) drawer_ = std::thread([this] { draw_until_done(); });
}

Progress::~Progress() {
  {
    const std::lock_guard lock(mutex_);
    done_ = true;
  }
  changed_.notify_all();
  if (drawer_.joinable()) drawer_.join();
  activity_.follow(std::nullopt);
}

void Progress::set(std::string words) { activity_.set({std::move(words)}); }

void Progress::set_bytes_read(std::int64_t done, std::int64_t total) {
  const std::optional<double> share = total > 0 ? std::optional(share_of(done, total)) : std::nullopt;
  activity_.set({"Reading", share, detail::text(done / 1'000'000, " MB")});
}

void Progress::set_points_done(std::int64_t done, std::int64_t total) {
  activity_.set({"Reconstructing", share_of(done, total), detail::text(done, " of ", total, " points")});
}

void Progress::draw_until_done() {
  constexpr const char* kWipe = "\r\x1b[K";
  const auto start = std::chrono::steady_clock::now();
  const auto ends_within = [this](std::chrono::milliseconds time) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, time, [this] { return done_; });
  };
  if (ends_within(500ms)) return;
  do {
    const Activity::Step step = activity_.now();
    std::cerr << detail::text(kWipe, step.words, step.share ? bar_of(*step.share) : "", step.detail.empty() ? "" : " ",
                              step.detail, " [", (std::chrono::steady_clock::now() - start) / 1s, " s]");
  } while (!ends_within(200ms));
  std::cerr << kWipe;
}

}  // namespace spintomo::cli
