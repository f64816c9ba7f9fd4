#include <sqlite3.h>

#include <filesystem>

#include "store/side_files.h"
#include "store/sql.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

// Or failing, which SQLite does not always tell apart.
class DiskFull : public StoreFailure {
 public:
  using StoreFailure::StoreFailure;
};

class SqliteConnection final : public SqlConnection {
 public:
  explicit SqliteConnection(const std::string& path) : path_(path), writer_lock_(path), reserve_(path) {
    std::error_code ignored;
    std::filesystem::create_directories(std::filesystem::path(path).parent_path(), ignored);
    sqlite3* opened = nullptr;
    const int status = sqlite3_open_v2(path.c_str(), &opened,
                                       SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
    handle_.reset(opened);
    check(status);
    sqlite3_busy_handler(handle_.get(), wait_while_locked, nullptr);
    // Without a chunk size, SQLite ignores the hints of claim_space().
    int chunk_bytes = 4096;
    sqlite3_file_control(handle_.get(), "main", SQLITE_FCNTL_CHUNK_SIZE, &chunk_bytes);
    try {
      configure();
    } catch (const DiskFull&) {
      reserve_.release();  // Even a reader needs room for the index of the log.
      configure();
    }
  }

  void adopt(bool empty) override {
    if (empty) execute("PRAGMA auto_vacuum = INCREMENTAL");
    execute("PRAGMA journal_mode = WAL");  // Readers then never hold up a writer.
  }

  void begin(Access access) override {
    access_ = access;
    if (access == Access::kRead) return execute("BEGIN");
    writer_lock_.acquire();
    if (access == Access::kDelete) make_room();
    execute("BEGIN IMMEDIATE");
  }

  void commit() override {
    if (access_ == Access::kWrite) claim_space();
    execute("COMMIT");
    writer_lock_.release();
  }

  void roll_back() override {
    if (sqlite3_get_autocommit(handle_.get()) == 0) execute("ROLLBACK");
    writer_lock_.release();
  }

  bool shrink() override {
    writer_lock_.acquire();
    make_room();
    const bool in_steps = setting("auto_vacuum") != 0;
    if (in_steps) execute("PRAGMA incremental_vacuum(256)");
    const bool more = in_steps && setting("freelist_count") > 0;
    if (!in_steps) rewrite_if_cheap();
    if (!more) {
      checkpoint(SQLITE_CHECKPOINT_TRUNCATE);
      reserve_.restore();
    }
    writer_lock_.release();
    return more;
  }

  std::vector<SqlRow> run(const std::string& statement, const std::vector<SqlValue>& values) override {
    sqlite3_stmt* prepared = nullptr;
    check(sqlite3_prepare_v2(handle_.get(), statement.c_str(), -1, &prepared, nullptr));
    const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> owner(prepared, sqlite3_finalize);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const int index = sqlite3_bind_parameter_index(prepared, text('$', k + 1).c_str());
      if (const auto* number = std::get_if<std::int64_t>(&values[k])) {
        check(sqlite3_bind_int64(prepared, index, *number));
      } else if (const auto* blob = std::get_if<Blob>(&values[k])) {
        check(sqlite3_bind_blob64(prepared, index, blob->bytes.data(), blob->bytes.size(), SQLITE_STATIC));
      } else {
        const auto words = std::get<std::string_view>(values[k]);
        check(sqlite3_bind_text64(prepared, index, words.data(), words.size(), SQLITE_STATIC, SQLITE_UTF8));
      }
    }
    std::vector<SqlRow> rows;
    int status = 0;
    while ((status = sqlite3_step(prepared)) == SQLITE_ROW) {
      SqlRow& row = rows.emplace_back(sqlite3_column_count(prepared));
      for (int column = 0; column < std::ssize(row); ++column) {
        if (const void* bytes = sqlite3_column_blob(prepared, column))
          row[column].assign(static_cast<const char*>(bytes), sqlite3_column_bytes(prepared, column));
      }
    }
    check(status);
    return rows;
  }

 private:
  void execute(const std::string& statement) { SqliteConnection::run(statement, {}); }
  std::int64_t setting(const char* name) {
    return std::stoll(SqliteConnection::run(text("PRAGMA ", name), {}).at(0)[0]);
  }

  void configure() {
    execute("PRAGMA synchronous = FULL");
    execute("PRAGMA journal_size_limit = 67108864");
    // Debian's default overwrites deleted pages, which sends them all through the log.
    execute("PRAGMA secure_delete = OFF");
  }

  static int wait_while_locked(void* /*context*/, int tries) {
    try {
      return pause_for_lock(tries) ? 1 : 0;
    } catch (const std::exception&) {
      return 0;
    }
  }

  // Copies the log into the file, as far as readers allow. It never waits for them: one may be a long backup.
  void checkpoint(int mode) {
    sqlite3_busy_handler(handle_.get(), nullptr, nullptr);
    sqlite3_wal_checkpoint_v2(handle_.get(), "main", mode, nullptr, nullptr);
    sqlite3_busy_handler(handle_.get(), wait_while_locked, nullptr);
  }

  // After this the next transaction writes the log from its start, and may grow it into the reserve.
  void make_room() {
    reserve_.release();
    checkpoint(SQLITE_CHECKPOINT_PASSIVE);
  }

  // Grows the file now to what this transaction needs. A checkpoint then needs no room, so the log can be emptied on
  // a full disk.
  void claim_space() {
    sqlite3_int64 needed = setting("page_count") * setting("page_size");
    const bool reserved = reserve_.restore();
    std::error_code unknown;
    const auto size = static_cast<sqlite3_int64>(std::filesystem::file_size(path_, unknown));
    if (unknown || needed <= size) return;
    check(reserved ? sqlite3_file_control(handle_.get(), "main", SQLITE_FCNTL_SIZE_HINT, &needed) : SQLITE_FULL);
  }

  // A file that was made without auto_vacuum shrinks only by being written anew, which stops all writers and needs
  // room for a copy. Otherwise new batches fill its free pages.
  void rewrite_if_cheap() {
    constexpr std::int64_t kLargestRewrite = 500'000'000;
    if ((setting("page_count") - setting("freelist_count")) * setting("page_size") > kLargestRewrite) return;
    execute("PRAGMA auto_vacuum = INCREMENTAL");
    try {
      execute("VACUUM");
    } catch (const DiskFull&) {
      return;
    }
  }

  void check(int status) const {
    if (status == SQLITE_OK || status == SQLITE_DONE) return;
    const std::string store = text("the store ", path_);
    const char* cause = sqlite3_errstr(status);
    switch (status & 0xFF) {  // The upper bits refine the cause.
      case SQLITE_BUSY:
      case SQLITE_LOCKED:
        refuse_as_locked(path_);
      case SQLITE_FULL:
      case SQLITE_IOERR:
        throw DiskFull(text(store, " cannot be written or read (", cause,
                            "); check that its disk is not full, or delete a run. What was acknowledged is safe"));
      case SQLITE_CANTOPEN:
      case SQLITE_READONLY:
      case SQLITE_PERM:
        throw StoreFailure(text(store, " cannot be opened for writing (", cause,
                                "); check the permissions of the file and its folder, or choose another with --store"));
      case SQLITE_NOMEM:
        throw std::bad_alloc();
      default:
        throw StoreDamaged(text(store, " is damaged or is no store (", cause,
                                "); it was left as it is, so copy it and restore a backup"));
    }
  }

  std::string path_;
  WriterLock writer_lock_;
  SpaceReserve reserve_;
  Access access_ = Access::kRead;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_{nullptr, sqlite3_close};
};

}  // namespace

SqlDatabase sqlite_database(const std::string& path) {
  SqlDatabase database;
  // An absolute path cannot be one of SQLite's special names, which keep nothing.
  database.name = std::filesystem::absolute(path);
  database.connect = [name = database.name] { return std::make_unique<SqliteConnection>(name); };
  database.list_tables = "SELECT name FROM sqlite_master WHERE type = 'table'";
  database.one_writer = true;
  return database;
}

}  // namespace spintomo::server
