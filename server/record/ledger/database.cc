#include "server/record/ledger/database.h"

#include <sqlite3.h>

#include <chrono>
#include <thread>

#include "common/base/spec.h"

namespace oxo {
namespace {

// A connection that may not write the log's index cannot begin to read while a writer changes it,
// and SQLite does not wait for that as it does for a lock. `call` is repeated, for up to 5 s.
template <typename Call>
int WhenReadable(sqlite3* connection, const Call& call) {
  for (int tries = 1;; ++tries) {
    const int code = call();
    const int cause = code == SQLITE_READONLY ? sqlite3_extended_errcode(connection) : SQLITE_OK;
    if ((cause != SQLITE_READONLY_RECOVERY && cause != SQLITE_READONLY_CANTINIT) || tries == 1000) {
      return code;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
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

Status Database::Execute(const std::string& script) {
  return ToStatus(sqlite3_exec(connection_, script.c_str(), nullptr, nullptr, nullptr));
}

Status Database::NoLocks() const {
  return Error(StatusCode::kUnavailable,
               "cannot use the ledger {}: its file system gives no locks; keep it on a local disk, "
               "or mount that file system with locks",
               path_);
}

Status Database::DiskFailure() const {
  switch (sqlite3_extended_errcode(connection_)) {
    case SQLITE_IOERR_LOCK:
    case SQLITE_IOERR_RDLOCK:
    case SQLITE_IOERR_UNLOCK:
    case SQLITE_IOERR_SHMLOCK:
    case SQLITE_IOERR_CHECKRESERVEDLOCK:
      return NoLocks();
    case SQLITE_IOERR_SHMMAP:
      return Error(StatusCode::kUnavailable,
                   "cannot use the ledger {}: its file system cannot map files into memory; keep "
                   "it on a local disk",
                   path_);
    case SQLITE_IOERR_READ:
    case SQLITE_IOERR_FSTAT:
      return Error(StatusCode::kUnavailable,
                   "cannot read the ledger {}: the disk is failing or out of reach", path_);
    default:
      return Error(StatusCode::kUnavailable,
                   "cannot use the ledger {}: the disk is full or failing, or the file has reached "
                   "a limit on its size",
                   path_);
  }
}

Status Database::ToStatus(int code) const {
  OXO_RETURN_IF_ERROR(CheckUnchanged());
  switch (code) {
    case SQLITE_OK:
    case SQLITE_ROW:
    case SQLITE_DONE:
      return OkStatus();
    case SQLITE_FULL:
      return Error(StatusCode::kUnavailable, "cannot write to the ledger {}: the disk is full",
                   path_);
    case SQLITE_IOERR:
      return DiskFailure();
    case SQLITE_READONLY:
      if (sqlite3_extended_errcode(connection_) != SQLITE_READONLY_ROLLBACK) break;
      return Error(StatusCode::kUnavailable,
                   "the ledger {} was left in the middle of a write; any oxo command mends it if "
                   "it may write to the file and its folder",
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
      break;
  }
  return Error(StatusCode::kUnavailable, "cannot use the ledger {}: {}", path_,
               Printable(sqlite3_errmsg(connection_)));
}

Status Database::Query(std::string_view sql, SqlValues values,
                       const std::function<Status(const Row&)>& visit) {
  auto idle = idle_statements_.find(sql);
  if (idle == idle_statements_.end()) {
    sqlite3_stmt* compiled = nullptr;
    OXO_RETURN_IF_ERROR(ToStatus(WhenReadable(connection_, [&] {
      return sqlite3_prepare_v2(connection_, sql.data(), static_cast<int>(sql.size()), &compiled,
                                nullptr);
    })));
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
    const int code = WhenReadable(connection_, [&] { return sqlite3_step(statement); });
    status = ToStatus(code);
    if (code != SQLITE_ROW || !status.ok()) break;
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
  // The commit is safe in the log whether or not the checkpoint succeeds.
  if (status.ok() && log_pages_ >= checkpoint_at_pages_) Checkpoint().IgnoreError();
  return status;
}

Status Database::Snapshot(const std::function<Status()>& body) {
  OXO_RETURN_IF_ERROR(Run("SAVEPOINT snapshot"));
  Status status = body();
  status.Update(Run("RELEASE snapshot"));
  return status;
}

}  // namespace oxo
