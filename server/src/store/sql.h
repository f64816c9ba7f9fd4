#pragma once

#include <variant>

#include "store/run_store.h"

namespace spintomo::server {

struct Blob {
  std::string_view bytes;
};
using SqlValue = std::variant<std::int64_t, std::string_view, Blob>;
/// Numbers are in decimal.
using SqlRow = std::vector<std::string>;

/// What a transaction does. One that only deletes must work on a full disk.
enum class Access { kRead, kWrite, kDelete };

/// For one thread at a time. Destroying it rolls an open transaction back.
class SqlConnection {
 public:
  virtual ~SqlConnection() = default;
  /// One statement, with the values for $1, $2, ... Throws StoreFailure, or Unavailable if trying again may help.
  virtual std::vector<SqlRow> run(const std::string& statement, const std::vector<SqlValue>& values) = 0;
  std::vector<SqlRow> run(const std::string& statement) { return run(statement, {}); }

  /// No wait for a lock, here or in the transaction, is without an end.
  virtual void begin(Access access) = 0;
  /// Returns once the transaction is on disk.
  virtual void commit() = 0;
  /// Does nothing if no transaction is open.
  virtual void roll_back() = 0;
  /// False if the database is known to have hung up.
  virtual bool alive() { return true; }

  // These are called between transactions.

  /// Runs once the database is known to be empty, or to be ours.
  virtual void adopt(bool /*empty*/) {}
  /// Gives some unused space back to the file system. True if there is more to give.
  virtual bool shrink() { return false; }
};

/// All that differs between databases.
struct SqlDatabase {
  /// For messages, so it holds no password.
  std::string name;
  std::function<std::unique_ptr<SqlConnection>()> connect;
  /// Lists the tables that are in the store's way.
  std::string list_tables;
  /// Ends a SELECT, and holds its rows until the transaction ends.
  std::string lock_rows;
  /// Keeps two servers from making the tables at once; empty if a writing transaction does that.
  std::string lock_schema;
  /// Follows a text column, so that it sorts by its bytes.
  std::string byte_order;
  /// Whether a writer locks the whole database, and not only its run.
  bool one_writer = false;
};

SqlDatabase sqlite_database(const std::string& path);
SqlDatabase postgres_database(const std::string& url);

}  // namespace spintomo::server
