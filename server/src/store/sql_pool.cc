#include "store/sql_pool.h"

#include <algorithm>
#include <thread>

#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

constexpr int kMostConnections = 8;
constexpr auto kLongestConnectionWait = std::chrono::seconds(15);
constexpr std::int64_t kFormatVersion = 5;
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
// A batch is retracted while its `changes` are odd.
constexpr const char* kRetractionsTable =
    "CREATE TABLE spintomo_retractions (run BIGINT NOT NULL, batch TEXT NOT NULL, changes BIGINT NOT NULL, axes BIGINT "
    "NOT NULL, shots BIGINT NOT NULL, PRIMARY KEY (run, batch))";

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

void in_transaction(SqlConnection& connection, Access access, const SqlPool::Work& work) {
  connection.begin(access);
  work(connection);
  // A caller that has left will send its change again, perhaps under another id.
  if (access != Access::kRead) WorkScope::check();
  connection.commit();
}

// Whether the connection can be used again after `failure`.
bool recover(SqlConnection& connection, const std::exception& failure) {
  try {
    if (dynamic_cast<const StoreDamaged*>(&failure) != nullptr || !connection.alive()) return false;
    connection.roll_back();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace

void raise_format(SqlConnection& connection, std::int64_t traits) {
  if (traits == 0) return;
  // Of two servers that do this at once, the second waits for the row, and then finds nothing to do.
  const auto raise_to = [&connection](std::int64_t version) {
    return !connection.run("UPDATE spintomo_format SET version = $1 WHERE version < $1 RETURNING version", {version})
                .empty();
  };
  raise_to(2);
  if (traits >= RunRecord::kWithLabels && raise_to(3)) connection.run(kRetractionsTable);
  if (traits >= RunRecord::kOfAnyApparatus) raise_to(4);
  if (traits >= RunRecord::kWithCoherentPreparations) raise_to(5);
}

std::unique_ptr<SqlConnection> SqlPool::connect() {
  std::unique_ptr<SqlConnection> connection = database_.connect();
  const std::lock_guard lock(connect_mutex_);
  bool empty = false;
  in_transaction(*connection, Access::kRead, [&](SqlConnection& open) { empty = !has_schema(database_, open); });
  connection->adopt(empty);
  if (!empty) return connection;
  in_transaction(*connection, Access::kWrite, [&](SqlConnection& open) {
    if (!database_.lock_schema.empty()) open.run(database_.lock_schema);
    if (has_schema(database_, open)) return;
    for (const char* statement : kSchema) open.run(statement);
    open.run("INSERT INTO spintomo_format VALUES (1)");
  });
  return connection;
}

void SqlPool::wait_until(std::unique_lock<std::mutex>& lock, const std::function<bool()>& ready) {
  const auto end = std::chrono::steady_clock::now() + kLongestConnectionWait;
  while (!returned_.wait_for(lock, std::chrono::milliseconds(20), ready)) {
    WorkScope::check();
    if (std::chrono::steady_clock::now() > end)
      throw Unavailable(text("the store ", database_.name, " is busy or locked; try again later"));
  }
}

void SqlPool::lend(const Work& work) {
  std::unique_ptr<SqlConnection> connection;
  {
    std::unique_lock lock(mutex_);
    wait_until(lock, [this] { return lent_ < kMostConnections; });
    ++lent_;
    if (!idle_.empty()) {
      connection = std::move(idle_.back());
      idle_.pop_back();
    }
  }
  std::exception_ptr failure;
  bool sound = true;
  try {
    if (connection && !connection->alive()) connection.reset();
    if (!connection) connection = connect();
    work(*connection);
  } catch (const std::exception& error) {
    failure = std::current_exception();
    sound = !connection || recover(*connection, error);
  }
  const std::lock_guard lock(mutex_);
  --lent_;
  // After a restart of the database, the idle connections are dead too.
  if (!sound) idle_.clear();
  if (sound && connection) idle_.push_back(std::move(connection));
  returned_.notify_all();
  if (failure) std::rethrow_exception(failure);
}

void SqlPool::in_turn(const std::string& run, const Work& work) {
  const std::string key = database_.one_writer ? "" : run;
  {
    std::unique_lock lock(mutex_);
    wait_until(lock, [&] { return !being_written_.contains(key); });
    being_written_.insert(key);
  }
  const auto give_way = [&key](SqlPool* pool) {
    const std::lock_guard lock(pool->mutex_);
    pool->being_written_.erase(key);
    pool->returned_.notify_all();
  };
  const std::unique_ptr<SqlPool, decltype(give_way)> turn(this, give_way);
  lend(work);
}

void SqlPool::transact(Access access, const std::string& run, const Work& work) {
  const Work whole = [&](SqlConnection& connection) { in_transaction(connection, access, work); };
  access == Access::kRead ? lend(whole) : in_turn(run, whole);
}

void SqlPool::shrink() {
  for (bool more = true; more; std::this_thread::sleep_for(std::chrono::milliseconds(1)))
    in_turn("", [&](SqlConnection& connection) { more = connection.shrink(); });
}

}  // namespace spintomo::server
