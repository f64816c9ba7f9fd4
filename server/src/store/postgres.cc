#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <atomic>
#include <chrono>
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

// Set in each transaction, since a pooler such as PgBouncer gives each one another session. A commit waits for the
// disk whatever the database's default, a locked run soon frees its connection, and a frozen replica its run.
constexpr const char* kBegin =
    "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '2s'; SET LOCAL statement_timeout = '30s'; "
    "SET LOCAL idle_in_transaction_session_timeout = '15s'; "
    "SELECT set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), true)";
// A frozen database keeps neither its statement timeout nor its socket from acknowledging.
constexpr auto kLongestSilence = std::chrono::seconds(35);

using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;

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
  /// `known` says that this URL has worked before, so that no failure can be a wrong setting.
  PostgresConnection(const std::string& url, std::string name, bool known) : name_(std::move(name)) {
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
    // A database that is up before and after a try has refused it.
    if (!connect() && (known || !is_up() || !connect())) {
      const std::string cause = first_line(PQerrorMessage(handle_.get()));
      if (known || !is_up() || refusal_will_pass()) throw Unavailable(away(cause));
      throw StoreFailure(text("the store ", name_, " refuses this server (", cause, "); check --store"));
    }
    PQsetNoticeProcessor(
        handle_.get(), [](void* /*context*/, const char* /*notice*/) {}, nullptr);
    PQsetnonblocking(handle_.get(), 1);
  }

  bool alive() override {
    // The first read takes a farewell message, and the second finds the socket closed.
    return !lost_ && PQconsumeInput(handle_.get()) == 1 && PQisBusy(handle_.get()) == 0 &&
           PQconsumeInput(handle_.get()) == 1;
  }

  void begin(Access /*access*/) override { await(PQsendQuery(handle_.get(), kBegin)); }
  void commit() override { await(PQsendQuery(handle_.get(), "COMMIT")); }
  void roll_back() override { await(PQsendQuery(handle_.get(), "ROLLBACK")); }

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
    const Result result = await(PQsendQueryParams(handle_.get(), statement.c_str(), static_cast<int>(values.size()),
                                                  types.data(), starts.data(), lengths.data(), binary.data(), 1));
    std::vector<SqlRow> rows(PQntuples(result.get()));
    for (int row = 0; row < std::ssize(rows); ++row) {
      for (int column = 0; column < PQnfields(result.get()); ++column)
        rows[row].push_back(cell(result.get(), row, column));
    }
    return rows;
  }

 private:
  // The database's words depend on its language, and libpq shows the code of a refusal only in a verbose message.
  bool refusal_will_pass() {
    PQsetErrorVerbosity(handle_.get(), PQERRORS_VERBOSE);
    PQreset(handle_.get());
    const std::string_view words = PQerrorMessage(handle_.get());
    // Too many connections; starting or stopping; and libpq's own two ways to say that it found only standbys.
    constexpr std::array kSigns = {" 53300: ", " 57P03: ", "session is read-only", "in hot standby mode"};
    return PQstatus(handle_.get()) == CONNECTION_OK ||
           std::ranges::any_of(kSigns, [&](const char* sign) { return words.find(sign) != std::string::npos; });
  }

  [[noreturn]] void lose(std::string_view cause) {
    lost_ = true;
    throw Unavailable(away(cause));
  }

  // The last result of what was just sent.
  Result await(int sent) {
    PGconn* const handle = handle_.get();
    if (sent != 1) lose(first_line(PQerrorMessage(handle)));
    Result last(nullptr, PQclear);
    while (true) {
      const int unsent = PQflush(handle);
      if (unsent == 0 && PQisBusy(handle) == 0) {
        Result next(PQgetResult(handle), PQclear);
        if (!next) break;
        last = std::move(next);
        continue;
      }
      pollfd socket{PQsocket(handle), static_cast<short>(POLLIN | (unsent == 1 ? POLLOUT : 0)), 0};
      if (unsent >= 0 && poll(&socket, 1, kLongestSilence / std::chrono::milliseconds(1)) == 0) lose("no answer");
      if (unsent < 0 || PQconsumeInput(handle) != 1) lose(first_line(PQerrorMessage(handle)));
    }
    check(last.get());
    return last;
  }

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

  void check(const PGresult* result) {
    if (PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK) return;
    const std::string state = first_line(PQresultErrorField(result, PG_DIAG_SQLSTATE));
    const std::string cause =
        first_line(state.empty() ? PQerrorMessage(handle_.get()) : PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY));
    // A timeout, a deadlock, or a lack of memory or connections.
    if (state == "55P03" || state == "57014" || state.starts_with("40") || state == "53200" || state == "53300")
      throw Unavailable(text("the store ", name_, " is busy or locked (", cause, "); try again later"));
    // A lost connection, a shutdown, or a standby that has yet to take over.
    if (PQstatus(handle_.get()) != CONNECTION_OK || state.empty() || state.starts_with("08") ||
        state.starts_with("57") || state == "25006" || state == "25P03")
      lose(cause);
    if (state == "XX001" || state == "XX002" || state == "42P01")
      throw StoreDamaged(text("the store ", name_, " is damaged (", cause, "); restore a backup"));
    throw StoreFailure(text("the store ", name_, " cannot be used (", cause, "); check ",
                            state.starts_with("53") ? "that its disk is not full" : "the user's rights",
                            ". What was acknowledged is safe"));
  }

  std::string name_;
  bool lost_ = false;
  std::unique_ptr<PGconn, void (*)(PGconn*)> handle_{nullptr, PQfinish};
};

}  // namespace

SqlDatabase postgres_database(const std::string& url) {
  SqlDatabase database;
  database.name = public_name(url);
  database.connect = [url, name = database.name, known = std::make_shared<std::atomic<bool>>(false)] {
    auto connection = std::make_unique<PostgresConnection>(url, name, *known);
    *known = true;
    return connection;
  };
  database.list_tables =
      "SELECT CAST(relname AS TEXT) FROM pg_class WHERE relkind = 'r' AND starts_with(relname, 'spintomo_') AND "
      "relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())";
  database.lock_rows = "FOR UPDATE";
  database.lock_schema = "SELECT pg_advisory_xact_lock(8318264430679518575)";  // Any number of our own.
  database.byte_order = "COLLATE \"C\"";
  return database;
}

}  // namespace spintomo::server
