#pragma once

#include <condition_variable>
#include <mutex>
#include <set>

#include "store/sql.h"

namespace spintomo::server {

/// Migrates the store to the format that a run with these RunRecord::traits needs, if it is older. Format 2 has the
/// tables of format 1, and format 3 adds that of the retractions. A store keeps its format until it holds what an older
/// release would misread, so that both releases can share it during an upgrade.
void raise_format(SqlConnection& connection, std::int64_t traits);

/// A few connections to a database that has the store's tables, in the format that this release knows. Every wait
/// ends when the caller's WorkScope says so.
class SqlPool {
 public:
  explicit SqlPool(SqlDatabase database) : database_(std::move(database)) {}
  const SqlDatabase& database() const { return database_; }

  using Work = std::function<void(SqlConnection&)>;
  /// In one transaction, which is rolled back if `work` throws or the caller has left. Writers of the same run take
  /// turns before they take a connection, so a run that is locked holds only one.
  void transact(Access access, const std::string& run, const Work& work);
  void read(const Work& work) { transact(Access::kRead, "", work); }
  /// Gives the space of what was deleted back to the file system, in steps between which others can write.
  void shrink();

 private:
  std::unique_ptr<SqlConnection> connect();
  void lend(const Work& work);
  void in_turn(const std::string& run, const Work& work);
  void wait_until(std::unique_lock<std::mutex>& lock, const std::function<bool()>& ready);

  SqlDatabase database_;
  std::mutex connect_mutex_;
  std::mutex mutex_;
  std::condition_variable returned_;
  std::vector<std::unique_ptr<SqlConnection>> idle_;
  int lent_ = 0;
  std::set<std::string> being_written_;
};

}  // namespace spintomo::server
