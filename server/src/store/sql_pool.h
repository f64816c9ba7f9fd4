#pragma once

#include <condition_variable>
#include <mutex>

#include "store/sql.h"

namespace spintomo::server {

/// A few connections to a database that has the store's tables, in the format that this release knows.
class SqlPool {
 public:
  explicit SqlPool(SqlDatabase database) : database_(std::move(database)) {}
  const SqlDatabase& database() const { return database_; }

  using Work = std::function<void(SqlConnection&)>;
  void read(const Work& work);
  /// In one transaction, which is rolled back if `work` throws.
  void write(const Work& work);

 private:
  std::unique_ptr<SqlConnection> connect();

  SqlDatabase database_;
  std::mutex writer_mutex_;
  std::mutex connect_mutex_;
  std::mutex mutex_;
  std::condition_variable returned_;
  std::vector<std::unique_ptr<SqlConnection>> idle_;
  int lent_ = 0;
};

}  // namespace spintomo::server
