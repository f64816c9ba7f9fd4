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

/// For one thread at a time. Destroying it rolls an open transaction back.
class SqlConnection {
 public:
  virtual ~SqlConnection() = default;
  /// One statement, with the values for $1, $2, ... Throws StoreFailure, or Unavailable if trying again may help.
  virtual std::vector<SqlRow> run(const std::string& statement, const std::vector<SqlValue>& values) = 0;
  std::vector<SqlRow> run(const std::string& statement) { return run(statement, {}); }
  /// False if the database is known to have hung up.
  virtual bool alive() { return true; }
};

/// All that differs between databases.
struct SqlDatabase {
  /// For messages, so it holds no password.
  std::string name;
  std::function<std::unique_ptr<SqlConnection>()> connect;
  /// Lists the tables that are in the store's way.
  std::string list_tables;
  std::string begin_writing;
  /// Ends a SELECT, and holds its rows until the transaction ends.
  std::string lock_rows;
  /// Keeps two servers from making the tables at once; empty if begin_writing does that.
  std::string lock_schema;
  /// Runs once the database is known to be ours; may be empty.
  std::string adopt;
  /// Follows a text column, so that it sorts by its bytes.
  std::string byte_order;
  bool one_writer = false;
};

SqlDatabase sqlite_database(const std::string& path);
SqlDatabase postgres_database(const std::string& url);

}  // namespace spintomo::server
