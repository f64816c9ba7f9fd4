#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "spintomo/client/client.h"

namespace spintomo::cli {

/// One line on standard error that shows what is going on and for how long. It appears only on a terminal, only
/// once the work has taken a moment, and is wiped at the end.
class Progress {
 public:
  explicit Progress(std::string activity);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void set(std::string activity);
  /// `total` is 0 if unknown.
  void set_bytes_read(std::int64_t done, std::int64_t total);
  /// A bar, for the points of a series.
  void set_points_done(std::int64_t done, std::int64_t total);
  /// From now on, a bar shows any long search that the client's calls wait for.
  void follow(const client::Client& client);

 private:
  void draw_until_done();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::string activity_;
  std::optional<client::Client> followed_;
  bool done_ = false;
  std::thread drawer_;
};

/// The result of `work`, with a Progress shown while it runs.
template <typename Work>
auto with_progress(const char* activity, const Work& work) {
  const Progress progress(activity);
  return work();
}

/// The same for work that calls `client`.
template <typename Work>
auto with_progress(const char* activity, const client::Client& client, const Work& work) {
  Progress progress(activity);
  progress.follow(client);
  return work();
}

}  // namespace spintomo::cli
