#include "server/record/ledger/database.h"

#include <sqlite3.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <system_error>
#include <thread>

#include "common/base/spec.h"
#include "server/record/ledger/schema.h"

namespace oxo {
namespace {

constexpr int kBusyMillis = 30'000;

bool OnNetworkFileSystem(const std::string& path) {
  // statfs's numbers for NFS, SMB (three), Lustre, GPFS, BeeGFS, PanFS, Ceph, AFS, 9P and FUSE.
  constexpr std::array<uint32_t, 12> kTypes = {0x6969,     0x517B,     0xFF534D42, 0xFE534D42,
                                               0x0BD00BD0, 0x47504653, 0x19830326, 0xAAD7AAEA,
                                               0x00C36400, 0x5346414F, 0x01021997, 0x65735546};
  struct statfs system = {};
  return statfs(path.c_str(), &system) == 0 &&
         std::ranges::count(kTypes, static_cast<uint32_t>(system.f_type)) > 0;
}

struct Binder {
  int operator()(std::monostate /*null*/) const { return sqlite3_bind_null(statement, index); }
  int operator()(int64_t value) const { return sqlite3_bind_int64(statement, index, value); }
  int operator()(double value) const { return sqlite3_bind_double(statement, index, value); }
  int operator()(std::string_view text) const {
    return sqlite3_bind_text64(statement, index, text.empty() ? "" : text.data(), text.size(),
                               SQLITE_STATIC, SQLITE_UTF8);
  }
  int operator()(Blob blob) const {
    return sqlite3_bind_blob64(statement, index, blob.bytes.data(), blob.bytes.size(),
                               SQLITE_STATIC);
  }

  sqlite3_stmt* statement;
  int index;
};

}  // namespace

int64_t Row::Integer(int column) const { return sqlite3_column_int64(statement_, column); }

std::optional<int64_t> Row::OptionalInteger(int column) const {
  if (sqlite3_column_type(statement_, column) == SQLITE_NULL) return std::nullopt;
  return Integer(column);
}

std::optional<double> Row::OptionalReal(int column) const {
  if (sqlite3_column_type(statement_, column) == SQLITE_NULL) return std::nullopt;
  return sqlite3_column_double(statement_, column);
}

std::string_view Row::Bytes(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  if (bytes == nullptr) return "";
  return {bytes, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

StatusOr<std::unique_ptr<Database>> Database::Open(const std::string& path, Mode mode) {
  std::unique_ptr<Database> database(new Database(Printable(path, 4096)));
  if (path.empty()) return Invalid("the ledger's path is empty");
  // An absolute name is never one of SQLite's special ones, such as ":memory:".
  std::error_code error;
  const std::string name = std::filesystem::absolute(path, error);
  if (std::filesystem::exists(name, error)) {
    if (!std::filesystem::is_regular_file(name, error)) {
      return Invalid("the ledger {} is not a file", database->path_);
    }
  } else if (mode == kRead && !error) {
    return Error(StatusCode::kNotFound, "the ledger {} does not exist", database->path_);
  }
  OXO_RETURN_IF_ERROR(mode == kRead
                          ? database->ConnectToRead(name)
                          : database->Connect(name, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE));
  OXO_ASSIGN_OR_RETURN(const bool empty, database->CheckHeader());
  if (mode != kRead) {
    OXO_RETURN_IF_ERROR(
        database->PrepareToWrite(mode == kWriteAhead && !OnNetworkFileSystem(name)));
  } else if (empty) {
    return Invalid("{} is empty, not a ledger", database->path_);
  }
  // The header in the file may be behind its journal.
  OXO_ASSIGN_OR_RETURN(const int64_t application, database->Integer("PRAGMA application_id"));
  OXO_ASSIGN_OR_RETURN(const int64_t version, database->Integer("PRAGMA user_version"));
  OXO_RETURN_IF_ERROR(database->CheckVersion(application, version));
  if (mode == kRead) OXO_RETURN_IF_ERROR(database->Execute("PRAGMA query_only = ON"));
  return database;
}

Database::~Database() {
  for (const auto& [sql, statement] : idle_statements_) sqlite3_finalize(statement);
  sqlite3_close(connection_);
}

Status Database::Connect(const std::string& name, int flags) {
  if (sqlite3_open_v2(name.c_str(), &connection_, flags | SQLITE_OPEN_NOMUTEX, nullptr) !=
      SQLITE_OK) {
    return Invalid("cannot open the ledger {}: {}", path_,
                   std::generic_category().message(sqlite3_system_errno(connection_)));
  }
  sqlite3_busy_timeout(connection_, kBusyMillis);
  // A ledger may come from anyone, so its schema must not be able to run anything.
  for (const int feature : {SQLITE_DBCONFIG_TRUSTED_SCHEMA, SQLITE_DBCONFIG_ENABLE_TRIGGER,
                            SQLITE_DBCONFIG_ENABLE_VIEW}) {
    sqlite3_db_config(connection_, feature, 0, nullptr);
  }
  return OkStatus();
}

// Where it may, a reader opens the file for writing, which lets it clear away SQLite's side files.
// In a read-only folder it cannot make them, and without them the file has no writer.
Status Database::ConnectToRead(const std::string& name) {
  std::error_code error;
  const std::filesystem::path real = std::filesystem::canonical(name, error);
  if (error || access(real.parent_path().c_str(), W_OK) == 0 ||
      std::filesystem::exists(real.string() + "-wal", error)) {
    return Connect(name, SQLITE_OPEN_READWRITE);
  }
  std::string uri = "file:";
  for (const unsigned char c : real.string()) uri += c == '/' ? "/" : fmt::format("%{:02X}", c);
  return Connect(uri + "?immutable=1", SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
}

// Reads the bytes themselves: a statement would first recover or lock a file that may not be ours,
// and closing a second descriptor would drop this process's locks on it.
StatusOr<bool> Database::CheckHeader() {
  sqlite3_file* file = nullptr;
  sqlite3_file_control(connection_, "main", SQLITE_FCNTL_FILE_POINTER, &file);
  sqlite3_int64 size = 0;
  if (file->pMethods->xFileSize(file, &size) == SQLITE_OK && size == 0) return true;
  std::array<unsigned char, 100> header = {};
  file->pMethods->xRead(file, header.data(), header.size(), 0);
  const auto word = [&](size_t at) {
    int64_t value = 0;
    for (size_t i = at; i < at + 4; ++i) value = value << 8 | header[i];
    return value;
  };
  OXO_RETURN_IF_ERROR(CheckVersion(word(68), word(60)));
  return false;
}

Status Database::CheckVersion(int64_t application, int64_t version) const {
  if (application != kLedgerApplicationId || version < 1) {
    return Invalid("{} is not an OXO ledger; it was left as it is", path_);
  }
  if (version > kLedgerVersion) {
    return Invalid("the ledger {} has version {}, and this oxo reads up to {}; use a newer oxo",
                   path_, version, kLedgerVersion);
  }
  return OkStatus();
}

Status Database::PrepareToWrite(bool write_ahead) {
  // Past a limit on file size, a write must fail and not kill the process.
  std::signal(SIGXFSZ, SIG_IGN);
  if (sqlite3_db_readonly(connection_, "main") == 1) {
    return Invalid("cannot write to the ledger {}: it is read-only", path_);
  }
  OXO_RETURN_IF_ERROR(Execute("PRAGMA synchronous = EXTRA; PRAGMA journal_size_limit = 67108864"));
  OXO_RETURN_IF_ERROR(Transact([&]() -> Status {
    OXO_ASSIGN_OR_RETURN(const int64_t tables, Integer("SELECT count(*) FROM sqlite_schema"));
    if (tables > 0) return OkStatus();
    return Execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
                               kLedgerApplicationId, kLedgerVersion, kLedgerSchema)
                       .c_str());
  }));
  // SQLite does not wait for the lock that a change of journal needs.
  const char* pragma = write_ahead ? "PRAGMA journal_mode = WAL" : "PRAGMA journal_mode = DELETE";
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(kBusyMillis);
  while (true) {
    const int code = sqlite3_exec(connection_, pragma, nullptr, nullptr, nullptr);
    if (code != SQLITE_BUSY || std::chrono::steady_clock::now() > deadline) return ToStatus(code);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

Status Database::Execute(const char* script) {
  return ToStatus(sqlite3_exec(connection_, script, nullptr, nullptr, nullptr));
}

Status Database::ToStatus(int code) const {
  switch (code) {
    case SQLITE_OK:
    case SQLITE_DONE:
      return OkStatus();
    case SQLITE_FULL:
      return Error(StatusCode::kUnavailable, "cannot write to the ledger {}: the disk is full",
                   path_);
    case SQLITE_IOERR:
      return Error(StatusCode::kUnavailable,
                   "cannot use the ledger {}: the disk is full or failing, or the file has reached "
                   "a limit on its size",
                   path_);
    case SQLITE_BUSY:
      return Error(StatusCode::kUnavailable, "another process has locked the ledger {} for {} s",
                   path_, kBusyMillis / 1000);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
    case SQLITE_ERROR:
      return Error(StatusCode::kDataLoss, "the ledger {} is damaged: {}", path_,
                   Printable(sqlite3_errmsg(connection_)));
    default:
      return Error(StatusCode::kUnavailable, "cannot use the ledger {}: {}", path_,
                   Printable(sqlite3_errmsg(connection_)));
  }
}

Status Database::Query(std::string_view sql, SqlValues values,
                       const std::function<Status(const Row&)>& visit) {
  auto idle = idle_statements_.find(sql);
  if (idle == idle_statements_.end()) {
    sqlite3_stmt* compiled = nullptr;
    OXO_RETURN_IF_ERROR(ToStatus(sqlite3_prepare_v2(
        connection_, sql.data(), static_cast<int>(sql.size()), &compiled, nullptr)));
    idle = idle_statements_.emplace(sql, compiled);
  }
  auto taken = idle_statements_.extract(idle);
  sqlite3_stmt* statement = taken.mapped();
  Status status;
  int index = 0;
  for (const SqlValue& value : values) {
    status.Update(ToStatus(std::visit(Binder{statement, ++index}, value)));
  }
  while (status.ok()) {
    if (const int code = sqlite3_step(statement); code != SQLITE_ROW) {
      status = ToStatus(code);
      break;
    }
    if (visit) status = visit(Row(statement));
  }
  sqlite3_reset(statement);
  idle_statements_.insert(std::move(taken));
  return status;
}

StatusOr<std::optional<std::string>> Database::Text(std::string_view sql, SqlValues values) {
  std::optional<std::string> text;
  OXO_RETURN_IF_ERROR(Query(sql, values, [&](const Row& row) {
    text = row.Text(0);
    return OkStatus();
  }));
  return text;
}

StatusOr<int64_t> Database::Integer(std::string_view sql, SqlValues values) {
  int64_t value = 0;
  OXO_RETURN_IF_ERROR(Query(sql, values, [&](const Row& row) {
    value = row.Integer(0);
    return OkStatus();
  }));
  return value;
}

int64_t Database::LastRowId() const { return sqlite3_last_insert_rowid(connection_); }

Status Database::Transact(const std::function<Status()>& body) {
  OXO_RETURN_IF_ERROR(Run("BEGIN IMMEDIATE"));
  Status status = body();
  if (status.ok()) status = Run("COMMIT");
  // After some errors SQLite has rolled back by itself.
  if (sqlite3_get_autocommit(connection_) == 0) status.Update(Run("ROLLBACK"));
  return status;
}

Status Database::Snapshot(const std::function<Status()>& body) {
  OXO_RETURN_IF_ERROR(Run("SAVEPOINT snapshot"));
  Status status = body();
  status.Update(Run("RELEASE snapshot"));
  return status;
}

std::string Database::RealPath() const { return sqlite3_db_filename(connection_, "main"); }

}  // namespace oxo
