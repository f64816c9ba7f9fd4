#pragma once

#include <functional>
#include <thread>
#include <vector>

namespace spintomo {

/// Runs work(0), work(1), ... at once, and waits for all.
inline void on_threads(int count, const std::function<void(int)>& work) {
  std::vector<std::jthread> threads;
  threads.reserve(count);
  for (int thread = 0; thread < count; ++thread) threads.emplace_back(work, thread);
}

}  // namespace spintomo
