#include <sqlite3.h>

#include <filesystem>

#include "store/sql.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

class SqliteConnection final : public SqlConnection {
 public:
  explicit SqliteConnection(const std::string& path) : path_(path) {
    std::error_code ignored;
    std::filesystem::create_directories(std::filesystem::path(path).parent_path(), ignored);
    sqlite3* opened = nullptr;
    const int status = sqlite3_open_v2(path.c_str(), &opened,
                                       SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
    handle_.reset(opened);
    check(status);
    sqlite3_busy_timeout(handle_.get(), 10'000);
    SqliteConnection::run("PRAGMA synchronous = FULL", {});
    SqliteConnection::run("PRAGMA journal_size_limit = 67108864", {});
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
  void check(int status) const {
    if (status == SQLITE_OK || status == SQLITE_DONE) return;
    const std::string store = text("the store ", path_);
    const char* cause = sqlite3_errstr(status);
    switch (status) {
      case SQLITE_BUSY:
      case SQLITE_LOCKED:
        throw Unavailable(store + " is locked by another program; try again later");
      case SQLITE_FULL:
      case SQLITE_IOERR:
        throw StoreFailure(text(store, " cannot be written or read (", cause,
                                "); check that its disk is not full. What was acknowledged is safe"));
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
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_{nullptr, sqlite3_close};
};

}  // namespace

SqlDatabase sqlite_database(const std::string& path) {
  SqlDatabase database;
  // An absolute path cannot be one of SQLite's special names, which keep nothing.
  database.name = std::filesystem::absolute(path);
  database.connect = [name = database.name] { return std::make_unique<SqliteConnection>(name); };
  database.list_tables = "SELECT name FROM sqlite_master WHERE type = 'table'";
  database.begin_writing = "BEGIN IMMEDIATE";
  database.adopt = "PRAGMA journal_mode = WAL";  // Readers then never hold up a writer.
  database.one_writer = true;
  return database;
}

}  // namespace spintomo::server
