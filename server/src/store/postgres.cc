#include <endian.h>
#include <libpq-fe.h>

#include <cstring>
#include <map>

#include "store/sql.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

constexpr Oid kByteaType = 17;
constexpr Oid kBigintType = 20;
constexpr Oid kTextType = 25;

std::string first_line(const char* message) {
  const std::string_view all = message != nullptr ? message : "";
  return std::string(all.substr(0, all.find('\n')));
}

// The store's name without its password. No error here repeats the URL, as libpq's own would.
std::string public_name(const std::string& url) {
  const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> options(PQconninfoParse(url.c_str(), nullptr),
                                                                               PQconninfoFree);
  std::map<std::string, std::string> part;
  for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr; ++option) {
    if (option->val != nullptr) part[option->keyword] = option->val;
  }
  // A bare @ or / in the password moves a piece of it into one of these.
  if (!options || text(part["host"], part["dbname"]).find('@') != std::string::npos ||
      part["port"].find_first_not_of("0123456789,") != std::string::npos) {
    throw InvalidInput(
        "the store's URL is malformed; give postgresql://USER@HOST:PORT/DATABASE, and either percent-encode the "
        "password or put it in PGPASSWORD or a PGPASSFILE");
  }
  return text("postgresql://", part["host"], part["port"].empty() ? "" : ":", part["port"], '/', part["dbname"]);
}

class PostgresConnection final : public SqlConnection {
 public:
  PostgresConnection(const std::string& url, std::string name) : name_(std::move(name)) {
    // The URL overrides what stands before it. The times find a database whose machine has vanished.
    const std::array<const char*, 7> keys = {"connect_timeout",
                                             "keepalives_idle",
                                             "keepalives_interval",
                                             "tcp_user_timeout",
                                             "dbname",
                                             "client_encoding",
                                             nullptr};
    const std::array<const char*, 7> values = {"5", "10", "5", "30000", url.c_str(), "UTF8", nullptr};
    const auto connect = [&] {
      handle_.reset(PQconnectdbParams(keys.data(), values.data(), 1));
      return PQstatus(handle_.get()) == CONNECTION_OK;
    };
    const auto is_up = [&] { return PQpingParams(keys.data(), values.data(), 1) == PQPING_OK; };
    // libpq gives no code for a failed connection. A database that is up before and after a try has refused it.
    if (!connect() && !(is_up() && connect())) {
      const std::string cause = first_line(PQerrorMessage(handle_.get()));
      const bool crowded = cause.find("too many") != std::string::npos || cause.find("slots") != std::string::npos;
      if (crowded || !is_up()) throw Unavailable(away(cause));
      throw StoreFailure(text("the store ", name_, " refuses this server (", cause, "); check --store"));
    }
    PQsetNoticeProcessor(
        handle_.get(), [](void* /*context*/, const char* /*notice*/) {}, nullptr);
    // A commit waits for the disk whatever the database's default, and a frozen replica soon lets go of its run.
    PostgresConnection::run(
        "SELECT set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false), "
        "set_config('idle_in_transaction_session_timeout', '60s', false)",
        {});
  }

  bool alive() override {
    // The first read takes a farewell message, and the second finds the socket closed.
    return PQconsumeInput(handle_.get()) == 1 && PQisBusy(handle_.get()) == 0 && PQconsumeInput(handle_.get()) == 1;
  }

  std::vector<SqlRow> run(const std::string& statement, const std::vector<SqlValue>& values) override {
    std::vector<std::uint64_t> numbers(values.size());
    std::vector<Oid> types;
    std::vector<const char*> starts;
    std::vector<int> lengths;
    const auto bind = [&](Oid type, std::string_view bytes) {
      types.push_back(type);
      starts.push_back(bytes.empty() ? "" : bytes.data());
      lengths.push_back(static_cast<int>(bytes.size()));
    };
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (const auto* number = std::get_if<std::int64_t>(&values[k])) {
        numbers[k] = htobe64(*number);
        bind(kBigintType, {reinterpret_cast<const char*>(&numbers[k]), sizeof numbers[k]});
      } else if (const auto* blob = std::get_if<Blob>(&values[k])) {
        bind(kByteaType, blob->bytes);
      } else {
        bind(kTextType, std::get<std::string_view>(values[k]));
      }
    }
    const std::vector<int> binary(values.size(), 1);
    const std::unique_ptr<PGresult, void (*)(PGresult*)> result(
        PQexecParams(handle_.get(), statement.c_str(), static_cast<int>(values.size()), types.data(), starts.data(),
                     lengths.data(), binary.data(), 1),
        PQclear);
    check(result.get());
    std::vector<SqlRow> rows(PQntuples(result.get()));
    for (int row = 0; row < std::ssize(rows); ++row) {
      for (int column = 0; column < PQnfields(result.get()); ++column)
        rows[row].push_back(cell(result.get(), row, column));
    }
    return rows;
  }

 private:
  static std::string cell(const PGresult* result, int row, int column) {
    std::string bytes(PQgetvalue(result, row, column), PQgetlength(result, row, column));
    std::uint64_t number = 0;
    if (PQftype(result, column) != kBigintType || bytes.size() != sizeof number) return bytes;
    std::memcpy(&number, bytes.data(), sizeof number);
    return std::to_string(static_cast<std::int64_t>(be64toh(number)));
  }

  std::string away(std::string_view cause) const {
    return text("the store ", name_, " is away (", cause, "); try again later");
  }

  void check(const PGresult* result) const {
    if (PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK) return;
    const std::string state = first_line(PQresultErrorField(result, PG_DIAG_SQLSTATE));
    const std::string cause =
        first_line(state.empty() ? PQerrorMessage(handle_.get()) : PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY));
    // A lost connection, a shutdown, a deadlock, or a standby that has yet to take over.
    if (PQstatus(handle_.get()) != CONNECTION_OK || state.empty() || state.starts_with("08") ||
        state.starts_with("57") || state.starts_with("40") || state == "25006" || state == "25P03")
      throw Unavailable(away(cause));
    if (state == "XX001" || state == "XX002" || state == "42P01")
      throw StoreDamaged(text("the store ", name_, " is damaged (", cause, "); restore a backup"));
    throw StoreFailure(text("the store ", name_, " cannot be used (", cause, "); check ",
                            state.starts_with("53") ? "that its disk is not full" : "the user's rights",
                            ". What was acknowledged is safe"));
  }

  std::string name_;
  std::unique_ptr<PGconn, void (*)(PGconn*)> handle_{nullptr, PQfinish};
};

}  // namespace

SqlDatabase postgres_database(const std::string& url) {
  SqlDatabase database;
  database.name = public_name(url);
  database.connect = [url, name = database.name] { return std::make_unique<PostgresConnection>(url, name); };
  database.list_tables =
      "SELECT CAST(relname AS TEXT) FROM pg_class WHERE relkind = 'r' AND starts_with(relname, 'spintomo_') AND "
      "relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())";
  database.begin_writing = "BEGIN ISOLATION LEVEL READ COMMITTED";
  database.lock_rows = "FOR UPDATE";
  database.lock_schema = "SELECT pg_advisory_xact_lock(8318264430679518575)";  // Any number of our own.
  database.byte_order = "COLLATE \"C\"";
  return database;
}

}  // namespace spintomo::server
