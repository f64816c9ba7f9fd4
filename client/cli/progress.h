#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "console.h"

namespace spintomo::cli {

/// Sets a console's activity while it lives. On a terminal, one line on standard error shows what is going on and for
/// how long. It appears only once the work has taken a moment, and is wiped at the end.
class Progress {
 public:
  Progress(Console& console, std::string words);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void set(std::string words);
  /// `total` is 0 if unknown.
  void set_bytes_read(std::int64_t done, std::int64_t total);
  /// Of a series.
  void set_points_done(std::int64_t done, std::int64_t total);
  /// From now on, a bar shows any long search that the client's calls wait for.
  void follow(const client::Client& client) { activity_.follow(client); }

 private:
  void draw_until_done();

  Activity& activity_;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool done_ = false;
  std::thread drawer_;
};

/// The result of `work`, with a Progress shown while it runs.
template <typename Work>
auto with_progress(Console& console, const char* words, const Work& work) {
  const Progress progress(console, words);
  return work();
}

/// The same for work that calls `client`.
template <typename Work>
auto with_progress(Console& console, const char* words, const client::Client& client, const Work& work) {
  Progress progress(console, words);
  progress.follow(client);
  return work();
}

}  // namespace spintomo::cli
