#include "runs/run_cache.h"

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

void parse_chunk(const Chunk& chunk, v1::Batch& batch) {
  if (!batch.ParseFromString(chunk.data))
    throw StoreDamaged(text("the store is damaged: the batch ", in_quotes(chunk.batch_id), " cannot be read"));
}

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
  for (std::int64_t next = std::max<std::int64_t>(loaded.chunks - 1, 0); next < run.chunks;) {
    WorkScope::check();
    for (const Chunk& chunk : store_.read(run, next)) {
      const bool known = next++ < loaded.chunks;
      if (known && hash_of(chunk) != loaded.last_hash) return false;
      const bool continues = std::exchange(batch_id, chunk.batch_id) == chunk.batch_id;
      if (known) continue;
      parse_chunk(chunk, batch);
      loaded.intake.add(batch, memory);
      loaded.chunks = next;
      if (next == run.chunks) loaded.last_hash = hash_of(chunk);
      if (std::holds_alternative<detail::PooledCounts>(loaded.intake.data())) continue;
      if (continues) loaded.batch_ends.pop_back();
      loaded.batch_ends.push_back(loaded.intake.size());
    }
  }
  return true;
}

std::shared_ptr<const LoadedRun> RunCache::load(const RunRecord& run, bool pools, Budget::Lease& memory) {
  const std::pair key(run.id, pools);
  const auto known =
      runs_.find([&](const auto& kept, const LoadedRun& loaded) { return kept == key && loaded.chunks <= run.chunks; });
  const LoadedRun nothing{Intake(system_of(run, limits_), limits_, pools)};
  if (known) memory.grow_to(known->intake.bytes());
  auto loaded = std::make_shared<LoadedRun>(known ? *known : nothing);
  if (!extend(run, *loaded, memory)) extend(run, *loaded = nothing, memory);
  if (loaded->intake.axis_count() != run.axes) {
    throw StoreDamaged(text("the store is damaged: the run ", in_quotes(run.name), " has ", loaded->intake.axis_count(),
                            " of its ", run.axes, " axes"));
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
  for (const bool pools : {false, true}) runs_.erase({run.id, pools});
  estimates_.erase(run.id);
}

}  // namespace spintomo::server
