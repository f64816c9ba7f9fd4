#pragma once

// The two files that we keep beside an SQLite store. Neither holds any data.

#include <string>

namespace spintomo::server {

/// Sleeps a moment, unless `tries` pauses have taken long enough. Throws Cancelled if the caller has left.
bool pause_for_lock(int tries);
[[noreturn]] void refuse_as_locked(const std::string& store);

/// Lets one connection at a time, in any process, write or checkpoint a store.
///
/// SQLite before 3.51.3 can lose commits when one connection restarts the log while another begins a checkpoint: the
/// "WAL-reset bug" of sqlite.org/wal.html. Debian 12 has 3.40.1. SQLite's own write lock ends before the checkpoint
/// that follows a commit, and this lock covers both.
class WriterLock {
 public:
  explicit WriterLock(std::string store) : store_(std::move(store)) {}
  ~WriterLock();
  WriterLock(const WriterLock&) = delete;
  WriterLock& operator=(const WriterLock&) = delete;

  void acquire();
  void release() const;

 private:
  std::string store_;
  int file_ = -1;
};

/// Disk space that is set aside so that a run can be deleted when the disk is full.
class SpaceReserve {
 public:
  explicit SpaceReserve(const std::string& store) : path_(store + "-reserve") {}

  void release() const;
  /// False if there is no room for it.
  bool restore() const;

 private:
  std::string path_;
};

}  // namespace spintomo::server
