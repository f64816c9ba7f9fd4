#include "runs/run_cache.h"

#include "runs/chunks.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::in_quotes;
using detail::text;

std::size_t hash_of(const Chunk& chunk) {
  return std::hash<std::string>()(chunk.batch_id) * 31 + std::hash<std::string>()(chunk.data);
}

}  // namespace

System system_of(const RunRecord& run, const Limits& limits) {
  return run.has(RunRecord::kOfParticles) ? ensemble_of(run.two_j, limits)
                                          : System{run.two_j, read_spin(run.two_j, limits)};
}

RunCache::RunCache(RunStore& store, const Limits& limits)
    : store_(store), limits_(limits), runs_(limits.max_buffer_bytes / 8), estimates_(limits.max_buffer_bytes / 32) {}

// False if the store no longer holds what `loaded` ends with.
bool RunCache::extend(const RunRecord& run, LoadedRun& loaded, Budget::Lease& memory) {
  v1::Batch batch;
  std::string batch_id;
  const bool names_batches = loaded.points.selection().has_name(detail::kBatchLabel);
  for (std::int64_t next = std::max<std::int64_t>(loaded.chunks - 1, 0); next < run.chunks;) {
    WorkScope::check();
    for (const Chunk& chunk : store_.read(run, next)) {
      const bool known = next++ < loaded.chunks;
      if (known && hash_of(chunk) != loaded.last_hash) return false;
      if (known) continue;
      loaded.chunks = next;
      if (next == run.chunks) loaded.last_hash = hash_of(chunk);
      if (run.retracted.batch_ids.contains(chunk.batch_id)) continue;
      parse_chunk(chunk, batch);
      if (names_batches) detail::set_label(detail::kBatchLabel, chunk.batch_id, batch);
      loaded.points.add(batch, memory, "batch " + in_quotes(chunk.batch_id));
      if (loaded.points.is_series()) continue;
      const Intake& intake = loaded.points.all()[0].intake;
      if (std::holds_alternative<detail::PooledCounts>(intake.data()) || intake.size() == 0) continue;
      if (!loaded.batch_ends.empty() && loaded.batch_ends.back() == intake.size()) continue;
      if (std::exchange(batch_id, chunk.batch_id) == chunk.batch_id) loaded.batch_ends.pop_back();
      loaded.batch_ends.push_back(intake.size());
    }
  }
  return true;
}

std::shared_ptr<const LoadedRun> RunCache::load(const RunRecord& run, const Selection& selection, bool pools,
                                                Budget::Lease& memory) {
  const Key key{run.id, pools, selection.key(), run.retracted.batch_ids};
  const auto known =
      runs_.find([&](const auto& kept, const LoadedRun& loaded) { return kept == key && loaded.chunks <= run.chunks; });
  const LoadedRun nothing{Points(system_of(run, limits_), selection, limits_, pools)};
  if (known) memory.grow_to(known->points.bytes());
  auto loaded = std::make_shared<LoadedRun>(known ? *known : nothing);
  if (!extend(run, *loaded, memory)) extend(run, *loaded = nothing, memory);
  if (const std::int64_t axes = run.axes - run.retracted.axes; loaded->points.axis_count() != axes) {
    throw StoreDamaged(text("the store is damaged: the run ", in_quotes(run.name), " has ", loaded->points.axis_count(),
                            " of its ", axes, " axes"));
  }
  runs_.erase(key);
  return runs_.put(key, loaded);
}

detail::Blocks RunCache::estimate(const RunRecord& run) {
  const auto found = estimates_.find([&run](std::int64_t id, const Estimate& /*kept*/) { return id == run.id; });
  return found ? found->blocks : detail::Blocks();
}

void RunCache::set_estimate(const RunRecord& run, detail::Blocks estimate) {
  estimates_.erase(run.id);
  estimates_.put(run.id, std::make_shared<const Estimate>(Estimate{std::move(estimate)}));
}

void RunCache::forget(const RunRecord& run) {
  runs_.erase_if([&run](const Key& key) { return key.run_id == run.id; });
  estimates_.erase(run.id);
}

}  // namespace spintomo::server
