#include <charconv>
#include <chrono>
#include <future>
#include <random>
#include <thread>

#include "log/log.h"
#include "store/digest.h"
#include "store/sql_pool.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::in_quotes;
using detail::text;

constexpr const char* kSelectRun =
    "SELECT id, name, two_j, kind, weighted, batches, axes, shots, bytes, chunks, created, updated FROM spintomo_runs ";

// How much one statement reads or deletes.
constexpr std::int64_t kPageRows = 1000;
constexpr std::int64_t kPageBytes = 2'000'000;

// A row of spintomo_batches under this negative number marks a deleted run whose rows have yet to go. The mark of a
// mark is the run's id.
std::int64_t mark_of(std::int64_t id) { return -1 - id; }

std::int64_t now() { return std::chrono::system_clock::now().time_since_epoch() / std::chrono::milliseconds(1); }

// It covers the chunk's place as well, so that a damaged index cannot pass one chunk off as another.
std::string checksum_of(const RunRecord& run, std::int64_t number, std::string_view data) {
  return digest_of({text(run.id, ' ', run.two_j, ' ', number, ' '), data});
}

class SqlStore final : public RunStore {
 public:
  explicit SqlStore(SqlDatabase database) : pool_(std::move(database)) {}

  void open() override {
    if (!deleted_runs().empty()) sweep();
  }

  RunRecord create(const std::string& name, int two_j, const std::function<void(std::int64_t)>& admit,
                   std::int64_t traits) override {
    RunRecord run;
    pool_.transact(Access::kWrite, name, [&](SqlConnection& connection) {
      std::random_device entropy;
      const auto id = static_cast<std::int64_t>(std::uint64_t{entropy()} << 30U ^ entropy());
      connection.run(
          "INSERT INTO spintomo_runs VALUES ($1, $2, $3, 0, $5, 0, 0, 0, 0, 0, $4, $4) ON CONFLICT (name) DO NOTHING",
          {id, name, std::int64_t{two_j}, now(), traits});
      run = find(connection, name, "");
      if (run.id == id) raise_format(connection, traits);
      if (run.id == id) admit(number_in(connection.run("SELECT COUNT(*) FROM spintomo_runs").at(0)[0]));
    });
    return run;
  }

  RunRecord find(const std::string& name) override {
    RunRecord run;
    pool_.read([&](SqlConnection& connection) { run = find(connection, name, ""); });
    return run;
  }

  std::vector<RunRecord> list(const std::string& after, int most) override {
    std::vector<RunRecord> runs;
    pool_.read([&](SqlConnection& connection) {
      const std::string name = text("name ", pool_.database().byte_order);
      for (const SqlRow& row : connection.run(text(kSelectRun, "WHERE ", name, " > $1 ORDER BY ", name, " LIMIT $2"),
                                              {after, std::int64_t{most}}))
        runs.push_back(record_of(connection, row));
    });
    return runs;
  }

  void remove(const std::string& name) override {
    pool_.transact(Access::kDelete, name, [&](SqlConnection& connection) {
      const RunRecord run = find(connection, name, pool_.database().lock_rows);
      const std::int64_t id = run.id;
      connection.run("DELETE FROM spintomo_runs WHERE id = $1", {id});
      if (run.has(RunRecord::kWithRetractions)) connection.run("DELETE FROM spintomo_retractions WHERE run = $1", {id});
      connection.run("INSERT INTO spintomo_batches VALUES ($1, '', $2)", {mark_of(id), Blob{"-"}});
    });
    // The run is gone, so its space is freed whether or not the caller waits. A thread starts without a WorkScope.
    std::async(std::launch::async, [this] { sweep(); }).get();
  }

  bool append(RunRecord& run, const std::string& batch_id, const std::vector<std::string>& chunks,
              const Admit& admit) override {
    std::string digest;
    std::int64_t bytes = 0;
    for (const std::string& chunk : chunks) {
      digest = digest_of({digest, chunk});
      bytes += stored_size(batch_id, chunk);
    }
    bool fresh = false;
    pool_.transact(Access::kWrite, run.name, [&](SqlConnection& connection) {
      run = find_again(connection, run, pool_.database().lock_rows);
      const std::vector<SqlRow> earlier =
          connection.run("SELECT digest FROM spintomo_batches WHERE run = $1 AND id = $2", {run.id, batch_id});
      if (!earlier.empty()) {
        if (earlier[0][0] != digest) {
          throw AlreadyExists(text("the run ", in_quotes(run.name), " already has the batch ", in_quotes(batch_id),
                                   " with other data; give each batch its own id"));
        }
        return sync_earlier_try(connection, run);
      }
      const std::int64_t traits_before = run.traits;
      admit(run, bytes + number_in(connection.run("SELECT CAST(SUM(bytes) AS BIGINT) FROM spintomo_runs").at(0)[0]));
      if (run.traits != traits_before) raise_format(connection, run.traits);
      connection.run("INSERT INTO spintomo_batches VALUES ($1, $2, $3)", {run.id, batch_id, Blob{digest}});
      for (const std::string& chunk : chunks) {
        const std::string checksum = checksum_of(run, run.chunks, chunk);
        connection.run("INSERT INTO spintomo_chunks VALUES ($1, $2, $3, $4, $5, $6)",
                       {run.id, run.chunks, run.bytes, batch_id, Blob{checksum}, Blob{chunk}});
        ++run.chunks;
        run.bytes += stored_size(batch_id, chunk);
      }
      ++run.batches;
      run.updated = now();
      connection.run(
          "UPDATE spintomo_runs SET kind = $2, weighted = $3, batches = $4, axes = $5, shots = $6, bytes = $7, chunks "
          "= $8, updated = $9 WHERE id = $1",
          {run.id, run.kind, std::int64_t{run.weighted} | run.traits, run.batches, run.axes, run.shots, run.bytes,
           run.chunks, run.updated});
      fresh = true;
    });
    return fresh;
  }

  std::vector<Chunk> read(const RunRecord& run, std::int64_t first) override {
    std::vector<SqlRow> rows;
    pool_.read([&](SqlConnection& connection) {
      rows = connection.run(
          "SELECT batch, checksum, data FROM spintomo_chunks WHERE run = $1 AND number >= $2 AND number < $3 AND "
          "start < $4 + (SELECT start FROM spintomo_chunks WHERE run = $1 AND number = $2) ORDER BY number",
          {run.id, first, std::min(run.chunks, first + kPageRows), kPageBytes});
      find_again(connection, run, "");
    });
    std::vector<Chunk> chunks;
    for (SqlRow& row : rows) {
      if (row[1] != checksum_of(run, first + std::ssize(chunks), row[2]))
        damaged(text("the batch ", in_quotes(row[0]), " of the run ", in_quotes(run.name), " fails its checksum"));
      chunks.push_back({std::move(row[0]), std::move(row[2])});
    }
    if (chunks.empty()) damaged(text("a part of the run ", in_quotes(run.name), " is missing"));
    return chunks;
  }

  std::pair<std::int64_t, std::int64_t> chunks_of(const RunRecord& run, const std::string& batch_id) override {
    std::vector<SqlRow> rows;
    pool_.read([&](SqlConnection& connection) {
      rows = connection.run("SELECT number FROM spintomo_chunks WHERE run = $1 AND batch = $2 ORDER BY number",
                            {run.id, batch_id});
    });
    if (rows.empty()) throw NotFound(text("the run ", in_quotes(run.name), " has no batch ", in_quotes(batch_id)));
    return {number_in(rows.front()[0]), number_in(rows.back()[0]) + 1};
  }

  void retract(RunRecord& run, const Retraction& retraction) override {
    pool_.transact(Access::kWrite, run.name, [&](SqlConnection& connection) {
      run = find_again(connection, run, pool_.database().lock_rows);
      if (run.retracted.batch_ids.contains(retraction.batch_id) != retraction.undo)
        return sync_earlier_try(connection, run);
      const std::int64_t traits = run.traits | RunRecord::kWithRetractions;
      if (traits != run.traits) raise_format(connection, traits);
      connection.run(
          "INSERT INTO spintomo_retractions VALUES ($1, $2, 1, $3, $4) ON CONFLICT (run, batch) DO UPDATE SET changes "
          "= "
          "spintomo_retractions.changes + 1",
          {run.id, retraction.batch_id, retraction.axes, retraction.shots});
      connection.run("UPDATE spintomo_runs SET weighted = $2, updated = $3 WHERE id = $1",
                     {run.id, std::int64_t{run.weighted} | traits, now()});
      run = find_again(connection, run, "");
    });
  }

 private:
  // The first try may have died between its write and its sync. Any write of ours syncs that one too.
  static void sync_earlier_try(SqlConnection& connection, const RunRecord& run) {
    for (const std::int64_t time : {run.updated + 1, run.updated})
      connection.run("UPDATE spintomo_runs SET updated = $2 WHERE id = $1", {run.id, time});
  }

  std::vector<std::int64_t> deleted_runs() {
    std::vector<std::int64_t> ids;
    pool_.read([&](SqlConnection& connection) {
      for (const SqlRow& row : connection.run("SELECT -1 - run FROM spintomo_batches WHERE run < 0"))
        ids.push_back(number_in(row[0]));
    });
    return ids;
  }

  // False once nothing of the run is left.
  static bool remove_a_page(SqlConnection& connection, std::int64_t id) {
    return !connection
                .run(
                    "DELETE FROM spintomo_chunks WHERE run = $1 AND number < $2 + (SELECT MIN(number) FROM "
                    "spintomo_chunks WHERE run = $1) AND start < $3 + (SELECT start FROM spintomo_chunks WHERE run = "
                    "$1 "
                    "ORDER BY number LIMIT 1) RETURNING number",
                    {id, kPageRows, kPageBytes})
                .empty() ||
           !connection
                .run(
                    "DELETE FROM spintomo_batches WHERE run = $1 AND id IN (SELECT id FROM spintomo_batches WHERE run "
                    "= $1 ORDER BY id LIMIT $2) RETURNING run",
                    {id, kPageRows / 10})
                .empty();
  }

  // Removes the rows of deleted runs, a page at a time, since a transaction needs room for all that it changes.
  void sweep() {
    try {
      for (const std::int64_t id : deleted_runs()) {
        for (bool more = true; more; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
          pool_.transact(Access::kDelete, "", [&](SqlConnection& connection) {
            more = remove_a_page(connection, id);
            if (!more) connection.run("DELETE FROM spintomo_batches WHERE run = $1", {mark_of(id)});
          });
        }
      }
      pool_.shrink();
    } catch (const Error& error) {
      log(Severity::kWarning, text("the space of a deleted run waits for the next deletion or start: ", error.what()));
    }
  }

  // With the rows and index entries around the data.
  static std::int64_t stored_size(const std::string& batch_id, const std::string& chunk) {
    return std::ssize(chunk) + 3 * std::ssize(batch_id) + 150;
  }

  [[noreturn]] void damaged(const std::string& finding) const {
    throw StoreDamaged(text("the store ", pool_.database().name, " is damaged: ", finding,
                            "; it was left as it is, so copy it and restore a backup"));
  }

  std::int64_t number_in(const std::string& cell) const {
    std::int64_t number = -1;
    if (std::from_chars(cell.data(), cell.data() + cell.size(), number).ptr != cell.data() + cell.size() || number < 0)
      damaged("a count is not a number");
    return number;
  }

  RunRecord::Retractions retractions_of(SqlConnection& connection, std::int64_t id) const {
    RunRecord::Retractions all;
    for (const SqlRow& row :
         connection.run("SELECT batch, changes, axes, shots FROM spintomo_retractions WHERE run = $1", {id})) {
      all.changes += number_in(row[1]);
      if (number_in(row[1]) % 2 == 0) continue;
      all.batch_ids.insert(row[0]);
      all.axes += number_in(row[2]);
      all.shots += number_in(row[3]);
    }
    return all;
  }

  RunRecord record_of(SqlConnection& connection, const SqlRow& row) const {
    const auto at = [&](int column) { return number_in(row[column]); };
    RunRecord run{at(0), row[1], at(2), at(3),  (at(4) & 1) != 0, at(5),     at(6),
                  at(7), at(8),  at(9), at(10), at(11),           at(4) & ~1};
    if (run.has(RunRecord::kWithRetractions)) run.retracted = retractions_of(connection, run.id);
    return run;
  }

  RunRecord find(SqlConnection& connection, const std::string& name, const std::string& lock) const {
    const std::vector<SqlRow> rows = connection.run(text(kSelectRun, "WHERE name = $1 ", lock), {name});
    if (rows.empty()) throw NotFound(text("there is no run ", in_quotes(name), "; list the runs, or create it"));
    return record_of(connection, rows[0]);
  }

  RunRecord find_again(SqlConnection& connection, const RunRecord& run, const std::string& lock) const {
    RunRecord found = find(connection, run.name, lock);
    if (found.id != run.id) throw NotFound(text("the run ", in_quotes(run.name), " was deleted meanwhile"));
    return found;
  }

  SqlPool pool_;
};

std::string default_store_path() {
  const char* data = std::getenv("XDG_DATA_HOME");
  if (data != nullptr && *data == '/') return text(data, "/spintomo/runs.db");
  const char* home = std::getenv("HOME");
  return home != nullptr && *home == '/' ? text(home, "/.local/share/spintomo/runs.db") : "spintomo-runs.db";
}

}  // namespace

std::unique_ptr<RunStore> make_store(const std::string& location) {
  if (location.starts_with("postgresql://") || location.starts_with("postgres://"))
    return std::make_unique<SqlStore>(postgres_database(location));
  // A mistyped URL would otherwise become a file, with the password in its name.
  if (location.find("://") != std::string::npos || location.find("password=") != std::string::npos)
    throw InvalidInput("the store is neither a file's path nor a URL that starts with postgresql://");
  return std::make_unique<SqlStore>(sqlite_database(location.empty() ? default_store_path() : location));
}

}  // namespace spintomo::server
