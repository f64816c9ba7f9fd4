#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "spintomo/error.h"

namespace spintomo::server {

/// The store cannot be used as it is: the disk is full, say, or its format is newer. Nothing was changed.
class StoreFailure : public Error {
 public:
  using Error::Error;
};

/// What was read is not what was written.
class StoreDamaged : public StoreFailure {
 public:
  using StoreFailure::StoreFailure;
};

struct RunRecord {
  /// Tells a run from an earlier one of the same name.
  std::int64_t id = 0;
  std::string name;
  std::int64_t two_j = 0;
  /// A v1::ValueKind, and 0 before the first batch.
  std::int64_t kind = 0;
  bool weighted = false;
  std::int64_t batches = 0;
  std::int64_t axes = 0;
  std::int64_t shots = 0;
  std::int64_t bytes = 0;
  std::int64_t chunks = 0;
  /// In milliseconds since 1970.
  std::int64_t created = 0;
  std::int64_t updated = 0;

  /// Bits that share a column with `weighted`. A store that holds any has the format version 2, from kWithLabels on the
  /// version 3, from kOfAnyApparatus on the version 4, and with preparations the version 5.
  enum Trait : std::int64_t {
    kOfParticles = 2,
    kOfOutcomes = 4,
    kWithShots = 8,
    kWithErrors = 16,
    kWithParticles = 32,
    kWithLabels = 64,
    kWithRetractions = 128,
    /// Pulses, matrices, names, definitions, or a kind of values with their lists, that version 3 has no place for.
    kOfAnyApparatus = 256,
    kWithNamedOutcomes = 512,
    kWithPulses = 1024,
    kWithSettings = 2048,
    kWithCoherentPreparations = 4096,
    kWithNamedPreparations = 8192
  };
  std::int64_t traits = 0;
  bool has(Trait trait) const { return (traits & trait) != 0; }
  bool is_of_channel() const { return has(kWithCoherentPreparations) || has(kWithNamedPreparations); }

  /// What is retracted. The counts above include it.
  struct Retractions {
    std::set<std::string> batch_ids;
    std::int64_t axes = 0;
    std::int64_t shots = 0;
    /// How often a batch was retracted or brought back.
    std::int64_t changes = 0;
  };
  Retractions retracted = {};
  std::int64_t revision() const { return batches + retracted.changes; }
};

/// A batch to retract, or to bring back.
struct Retraction {
  std::string batch_id;
  std::int64_t axes = 0;
  std::int64_t shots = 0;
  bool undo = false;
};

/// A batch is stored as chunks of at most about a megabyte, so that it can be read in pages.
struct Chunk {
  std::string batch_id;
  std::string data;
};

/// Where runs are kept. Every change is whole or not at all, and on disk when its call returns. Safe to share between
/// threads. A run that does not exist throws NotFound.
class RunStore {
 public:
  virtual ~RunStore() = default;

  /// Opens the store, and makes it if it is new. Every other call does so too, when it has to.
  virtual void open() = 0;
  /// The run of that name, which is made if there is none. `admit` sees the number of runs with it, and may throw.
  virtual RunRecord create(const std::string& name, int two_j, const std::function<void(std::int64_t runs)>& admit,
                           std::int64_t traits = 0) = 0;  // NOLINT(google-default-arguments)
  virtual RunRecord find(const std::string& name) = 0;
  /// Up to `most` runs whose names follow `after`.
  virtual std::vector<RunRecord> list(const std::string& after, int most) = 0;
  virtual void remove(const std::string& name) = 0;

  /// Counts the batch into `run`, or throws to refuse it. `stored_bytes` are those of all runs, with this batch.
  using Admit = std::function<void(RunRecord& run, std::int64_t stored_bytes)>;
  /// Brings `run` up to date. Returns false if this batch was there already; throws AlreadyExists if another had its
  /// id.
  virtual bool append(RunRecord& run, const std::string& batch_id, const std::vector<std::string>& chunks,
                      const Admit& admit) = 0;
  /// A few megabytes of the run's chunks from number `first`, which must be below run.chunks.
  virtual std::vector<Chunk> read(const RunRecord& run, std::int64_t first) = 0;
  /// The number of a batch's first chunk, and that after its last. Throws NotFound.
  virtual std::pair<std::int64_t, std::int64_t> chunks_of(const RunRecord& run, const std::string& batch_id) = 0;
  /// Of a batch that the run has. It brings `run` up to date, and changes nothing if the batch is so already.
  virtual void retract(RunRecord& run, const Retraction& retraction) = 0;
};

/// `location` is the path of an SQLite file, or a postgresql:// URL. Empty means spintomo/runs.db in the user's data
/// folder.
std::unique_ptr<RunStore> make_store(const std::string& location);

}  // namespace spintomo::server
