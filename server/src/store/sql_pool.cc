#include "store/sql_pool.h"

#include <algorithm>

#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

constexpr int kMostConnections = 8;
constexpr std::int64_t kFormatVersion = 1;
constexpr std::array kSchema = {"CREATE TABLE spintomo_format (version BIGINT NOT NULL)",
                                "CREATE TABLE spintomo_runs (id BIGINT PRIMARY KEY, name TEXT NOT NULL UNIQUE, two_j "
                                "BIGINT NOT NULL, kind BIGINT NOT NULL, weighted BIGINT NOT NULL, "
                                "batches BIGINT NOT NULL, axes BIGINT NOT NULL, shots BIGINT NOT NULL, bytes BIGINT "
                                "NOT NULL, chunks BIGINT NOT NULL, created BIGINT NOT NULL, updated BIGINT NOT NULL)",
                                "CREATE TABLE spintomo_batches (run BIGINT NOT NULL, id TEXT NOT NULL, digest BYTEA "
                                "NOT NULL, PRIMARY KEY (run, id))",
                                // `data` is a spintomo.v1.Batch, and `start` counts the run's bytes before it.
                                "CREATE TABLE spintomo_chunks (run BIGINT NOT NULL, number BIGINT NOT NULL, start "
                                "BIGINT NOT NULL, batch TEXT NOT NULL, checksum BYTEA NOT NULL, "
                                "data BYTEA NOT NULL, PRIMARY KEY (run, number))"};

// False if the database is empty. It only reads, so a file that is not ours stays as it is.
bool has_schema(const SqlDatabase& database, SqlConnection& connection) {
  const std::vector<SqlRow> tables = connection.run(database.list_tables);
  if (tables.empty()) return false;
  if (std::ranges::count(tables, SqlRow{"spintomo_format"}) == 0)
    throw StoreFailure(text("the store ", database.name, " holds other tables; choose another with --store"));
  const std::vector<SqlRow> rows = connection.run("SELECT version FROM spintomo_format");
  const double version = rows.size() == 1 ? detail::to_number(rows[0][0]).value_or(0) : 0;
  if (version < 1) throw StoreDamaged(text("the store ", database.name, " is damaged: it has no format version"));
  if (version > kFormatVersion) {
    throw StoreFailure(text("the store ", database.name, " has the format version ", version,
                            ", which is newer than this release's ", kFormatVersion, "; upgrade spintomo"));
  }
  return true;
}

}  // namespace

std::unique_ptr<SqlConnection> SqlPool::connect() {
  std::unique_ptr<SqlConnection> connection = database_.connect();
  const std::lock_guard lock(connect_mutex_);
  if (!has_schema(database_, *connection)) {
    connection->run(database_.begin_writing);
    if (!database_.lock_schema.empty()) connection->run(database_.lock_schema);
    if (!has_schema(database_, *connection)) {
      for (const char* statement : kSchema) connection->run(statement);
      connection->run("INSERT INTO spintomo_format VALUES ($1)", {kFormatVersion});
    }
    connection->run("COMMIT");
  }
  if (!database_.adopt.empty()) connection->run(database_.adopt);
  return connection;
}

void SqlPool::read(const Work& work) {
  std::unique_ptr<SqlConnection> connection;
  {
    std::unique_lock lock(mutex_);
    if (!returned_.wait_for(lock, std::chrono::seconds(30), [this] { return lent_ < kMostConnections; }))
      throw Unavailable("the store does not answer; try again later");
    ++lent_;
    if (!idle_.empty()) {
      connection = std::move(idle_.back());
      idle_.pop_back();
    }
  }
  std::exception_ptr failure;
  bool sound = true;
  try {
    if (!connection || !connection->alive()) connection = connect();
    work(*connection);
  } catch (const InvalidInput&) {
    failure = std::current_exception();
  } catch (...) {
    failure = std::current_exception();
    sound = false;
  }
  const std::lock_guard lock(mutex_);
  --lent_;
  // After a restart of the database, the idle connections are dead too.
  if (!sound) idle_.clear();
  if (sound && connection) idle_.push_back(std::move(connection));
  returned_.notify_one();
  if (failure) std::rethrow_exception(failure);
}

void SqlPool::write(const Work& work) {
  // SQLite makes writers that collide sleep, so they take turns here.
  std::unique_lock lock(writer_mutex_, std::defer_lock);
  if (database_.one_writer) lock.lock();
  read([&](SqlConnection& connection) {
    connection.run(database_.begin_writing);
    try {
      work(connection);
    } catch (const InvalidInput&) {
      connection.run("ROLLBACK");
      throw;
    }
    connection.run("COMMIT");
  });
}

}  // namespace spintomo::server
