#pragma once

#include "admission/points.h"
#include "model/state_space.h"
#include "store/run_store.h"
#include "support/bounded_cache.h"

namespace spintomo::server {

/// What was read of a run.
struct LoadedRun {
  Points points;
  std::int64_t chunks = 0;
  /// Of the last chunk. A store that fell back to an older copy may since hold other data in its place.
  std::size_t last_hash = 0;
  /// Unless the counts are pooled: the size of the first point after each batch.
  std::vector<std::int64_t> batch_ends = {};

  std::size_t bytes() const { return static_cast<std::size_t>(points.bytes()) + 8 * batch_ends.size(); }
};

/// Keeps the data of recent runs in memory, so that an estimate reads only the batches that are new. The store stays
/// the only authority, so it does not matter which replica answers.
class RunCache {
 public:
  RunCache(RunStore& store, const Limits& limits);

  /// The batches that `run` counts, without those that are retracted. With `pools`, counts are added up by direction.
  /// `memory` grows to their size.
  std::shared_ptr<const LoadedRun> load(const RunRecord& run, const Selection& selection, bool pools,
                                        Budget::Lease& memory);

  /// The run's last estimate of maximum likelihood; empty if there is none.
  detail::Blocks estimate(const RunRecord& run);
  void set_estimate(const RunRecord& run, detail::Blocks estimate);
  void forget(const RunRecord& run);

 private:
  struct Estimate {
    detail::Blocks blocks;
    std::size_t bytes() const { return sizeof(Complex) * blocks.size() * static_cast<std::size_t>(blocks[0].size()); }
  };
  struct Key {
    /// A run that is made again under its name does not share it.
    std::int64_t run_id = 0;
    bool pools = false;
    std::string selection;
    std::set<std::string> retracted;

    bool operator==(const Key&) const = default;
  };
  bool extend(const RunRecord& run, LoadedRun& loaded, Budget::Lease& memory);

  RunStore& store_;
  const Limits& limits_;
  detail::BoundedCache<Key, LoadedRun> runs_;
  detail::BoundedCache<std::int64_t, Estimate> estimates_;
};

System system_of(const RunRecord& run, const Limits& limits);

}  // namespace spintomo::server
