// The SQLite store on a simulated disk that, when the power fails, keeps only some of what was not synced.

#include <sqlite3.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <random>

#include "store/run_store.h"
#include "support/oracle.h"
#include "support/scratch.h"

namespace spintomo::server {
namespace {

// While it lives it is SQLite's default file system. It passes every call on, and notes what is durable.
class FailingDisk {
 public:
  explicit FailingDisk(bool honours_sync)
      : honours_sync_(honours_sync), real_(sqlite3_vfs_find(nullptr)), vfs_(*real_) {
    instance = this;
    vfs_.zName = "failing";
    vfs_.xOpen = open;
    vfs_.xDelete = remove;
    sqlite3_vfs_register(&vfs_, 1);
  }
  ~FailingDisk() { sqlite3_vfs_unregister(&vfs_); }
  FailingDisk(const FailingDisk&) = delete;
  FailingDisk& operator=(const FailingDisk&) = delete;

  // From then on nothing is written, as if the program had died.
  void stop_after(int operations) { operations_left_ = operations; }

  // Once no file is open. The kernel still has everything that a killed program wrote.
  void restart(bool power_was_lost, std::mt19937& chance) {
    operations_left_ = INT_MAX;
    if (!power_was_lost) return;
    for (auto& [path, file] : files_) {
      const unsigned kept_in_4 = chance() % 4;
      file.settle([&] { return chance() % 4 < kept_in_4; });
      std::ofstream(path, std::ios::binary) << file.durable;
      std::filesystem::remove(path + "-shm");
    }
  }

 private:
  struct Change {
    sqlite3_int64 offset;
    std::string bytes;  // Empty for a truncation.
  };
  struct File {
    std::string durable;
    std::vector<Change> unsynced;

    void settle(const std::function<bool()>& survives) {
      for (const auto& [offset, bytes] : unsynced) {
        if (!survives()) continue;
        durable.resize(bytes.empty() ? offset : std::max<std::size_t>(durable.size(), offset + bytes.size()));
        durable.replace(offset, bytes.size(), bytes);
      }
      unsynced.clear();
    }
  };
  struct Handle {
    const sqlite3_io_methods* real;
    sqlite3_io_methods ours;
    std::string path;
  };

  static bool stopped() { return --instance->operations_left_ < 0; }
  static Handle& handle_of(sqlite3_file* file) { return instance->handles_.at(file); }
  static File& file_of(sqlite3_file* file) { return instance->files_[handle_of(file).path]; }

  static int open(sqlite3_vfs* /*vfs*/, const char* name, sqlite3_file* file, int flags, int* granted) {
    const int status = instance->real_->xOpen(instance->real_, name, file, flags, granted);
    if (status != SQLITE_OK || name == nullptr) return status;
    Handle& handle = instance->handles_[file] = {file->pMethods, *file->pMethods, name};
    handle.ours.xWrite = [](sqlite3_file* open, const void* bytes, int count, sqlite3_int64 offset) {
      if (stopped()) return SQLITE_IOERR_WRITE;
      file_of(open).unsynced.push_back({offset, std::string(static_cast<const char*>(bytes), count)});
      return handle_of(open).real->xWrite(open, bytes, count, offset);
    };
    handle.ours.xTruncate = [](sqlite3_file* open, sqlite3_int64 size) {
      if (stopped()) return SQLITE_IOERR_TRUNCATE;
      file_of(open).unsynced.push_back({size, ""});
      return handle_of(open).real->xTruncate(open, size);
    };
    handle.ours.xSync = [](sqlite3_file* open, int /*flags*/) {
      // Many stops come here, between the writes of a commit and their sync.
      if (instance->operations_left_ < 6) instance->operations_left_ = 0;
      if (stopped()) return SQLITE_IOERR_FSYNC;
      if (instance->honours_sync_ || !handle_of(open).path.ends_with("-wal")) file_of(open).settle([] { return true; });
      return SQLITE_OK;
    };
    file->pMethods = &handle.ours;
    return status;
  }

  static int remove(sqlite3_vfs* /*vfs*/, const char* name, int sync) {
    if (stopped()) return SQLITE_IOERR_DELETE;
    instance->files_.erase(name);
    return instance->real_->xDelete(instance->real_, name, sync);
  }

  static inline FailingDisk* instance = nullptr;
  bool honours_sync_;
  sqlite3_vfs* real_;
  sqlite3_vfs vfs_;
  int operations_left_ = INT_MAX;
  std::map<std::string, File> files_;
  std::map<sqlite3_file*, Handle> handles_;
};

std::string batch_data(int number) {
  return std::to_string(number) + std::string(number % 23 == 0 ? 200'000 : number * 977 % 9000, '.');
}

// Whether, after every loss, the store held each acknowledged batch once and in order.
bool survives(int losses, bool honours_sync) try {
  FailingDisk disk(honours_sync);
  const Scratch scratch;
  const std::string path = scratch.path("runs.db");
  std::mt19937 chance(1);
  int acknowledged = 0;
  int deletions = 0;
  const auto send_until_it_stops = [&](int most_batches) {
    const std::unique_ptr<RunStore> store = make_store(path);
    try {
      RunRecord run = store->create("a", 1, [](std::int64_t) {});
      disk.stop_after(static_cast<int>(chance() % 300));
      // As a client does, it first sends the batch whose answer it never got.
      for (int sent = 0; sent < most_batches; ++sent, ++acknowledged)
        store->append(run, std::to_string(acknowledged), {batch_data(acknowledged)}, [](RunRecord&, std::int64_t) {});
    } catch (const StoreFailure&) {
    }
    // Most programs get no chance to close their files.
    if (chance() % 4 != 0) disk.stop_after(0);
  };
  for (int loss = 0; loss < losses; ++loss) {
    send_until_it_stops(100);
    if (loss % 2 == 0) {
      disk.restart(false, chance);
      send_until_it_stops(1);
    }
    disk.restart(true, chance);
    const std::unique_ptr<RunStore> store = make_store(path);
    const RunRecord run = store->create("a", 1, [](std::int64_t) {});
    int stored = 0;
    while (stored < run.chunks) {
      for (const Chunk& chunk : store->read(run, stored)) {
        if (chunk.data != batch_data(stored++)) return false;
      }
    }
    if (stored < acknowledged || stored > acknowledged + 1) return false;
    if (stored < 40) continue;
    store->remove("a");
    acknowledged = 0;
    ++deletions;
  }
  return deletions > losses / 20;  // Else too little was stored to tell.
} catch (const StoreDamaged&) {
  return false;
}

TEST(PowerLoss, NeitherLosesNorDoublesAnAcknowledgedBatchIn1000Losses) { EXPECT_TRUE(survives(1000, true)); }

TEST(PowerLoss, IsNoticedOnADiskThatIgnoresSyncs) { EXPECT_FALSE(survives(50, false)); }

}  // namespace
}  // namespace spintomo::server
