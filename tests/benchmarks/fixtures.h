#pragma once

#include <benchmark/benchmark.h>

#include <chrono>
#include <thread>

#include "spintomo/maps/maps.h"
#include "spintomo/model/simulate.h"
#include "spintomo/reconstruct.h"
#include "spintomo/sphere/axes.h"
#include "spintomo/spin/states.h"
#include "spintomo/work_scope.h"

namespace spintomo {

/// A random pure state with 2% of white noise.
inline Operator benchmark_state(Spin spin) { return 0.98 * random_state(spin, 1) + 0.02 * mixed_state(spin); }

inline Measurements simulated(Spin spin, const Axes& axes, int shots) {
  const Matrix counts = simulate_counts(tomogram(benchmark_state(spin), axes.directions), shots, 1);
  Measurements data(spin, ValueKind::kCounts);
  for (Index k = 0; k < counts.cols(); ++k) {
    data.add(axes.directions[k], {counts.col(k).data(), static_cast<std::size_t>(counts.rows())},
             axes.weights.empty() ? std::nullopt : std::optional(axes.weights[k]));
  }
  return data;
}

inline ReconstructOptions rho_alone() {
  ReconstructOptions options;
  options.rho_only = true;
  return options;
}

inline WorkScope all_cores() {
  return WorkScope({}, [cores = static_cast<int>(std::thread::hardware_concurrency())] { return cores; });
}

template <typename Work>
double seconds_for(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double median(std::vector<double>& times) {
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

template <typename Work>
void time_alone(benchmark::State& state, const Work& work) {
  state.counters["cold_ms"] = 1e3 * seconds_for(work);
  std::vector<double> times;
  for ([[maybe_unused]] auto iteration : state) state.SetIterationTime(times.emplace_back(seconds_for(work)));
  state.counters["ours_ms"] = 1e3 * median(times);
}

/// Times `work` and `peer` in turn, after one call of each, and reports the medians and their ratio.
template <typename Work, typename Peer>
void time_beside(benchmark::State& state, const Work& work, const Peer& peer, std::chrono::milliseconds rest = {}) {
  state.counters["cold_ms"] = 1e3 * seconds_for(work);
  peer();
  std::vector<double> ours;
  std::vector<double> theirs;
  for ([[maybe_unused]] auto iteration : state) {
    std::this_thread::sleep_for(rest);
    state.SetIterationTime(ours.emplace_back(seconds_for(work)));
    std::this_thread::sleep_for(rest);
    theirs.push_back(seconds_for(peer));
  }

  state.counters["ours_ms"] = 1e3 * median(ours);
  state.counters["peer_ms"] = 1e3 * median(theirs);
  state.counters["ratio"] = median(ours) / median(theirs);
}

}  // namespace spintomo
