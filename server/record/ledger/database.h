// One connection to a ledger's file. Only database.cc and database_file.cc include SQLite.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "common/base/status.h"

struct sqlite3;
struct sqlite3_stmt;

namespace oxo {

struct Blob {
  std::string_view bytes;
};

// A statement's parameters. Text never becomes part of the SQL.
using SqlValue = std::variant<std::monostate, int64_t, double, std::string_view, Blob>;
using SqlValues = std::initializer_list<SqlValue>;

template <typename T>
SqlValue OrSqlNull(const std::optional<T>& value) {
  return value ? SqlValue(*value) : SqlValue();
}

// Valid while its visitor runs. A null reads as 0 or as no bytes.
class Row {
 public:
  explicit Row(sqlite3_stmt* statement) : statement_(statement) {}

  int64_t Integer(int column) const;
  std::optional<int64_t> OptionalInteger(int column) const;
  std::optional<double> OptionalReal(int column) const;
  // The bytes of a text or a blob.
  std::string_view Bytes(int column) const;
  std::string Text(int column) const { return std::string(Bytes(column)); }

 private:
  sqlite3_stmt* statement_;
};

// For one thread at a time.
class Database {
 public:
  // kWrite and kWriteAhead create the file, and choose its journal.
  enum Mode { kRead, kWrite, kWriteAhead };

  // Fails with kDataLoss for a ledger that was in use when it was parted from its FILE-wal.
  static StatusOr<std::unique_ptr<Database>> Open(const std::string& path, Mode mode);
  ~Database();
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;

  // Whether `status` came from the database: kDataLoss for a damaged file, otherwise kUnavailable.
  static bool Failed(const Status& status) {
    return status.code() == StatusCode::kUnavailable || status.code() == StatusCode::kDataLoss;
  }

  // Runs one statement and calls `visit` with each row. `visit` may make other queries.
  Status Query(std::string_view sql, SqlValues values,
               const std::function<Status(const Row&)>& visit);
  Status Run(std::string_view sql, SqlValues values = {}) { return Query(sql, values, nullptr); }
  // The first column of the last row, if there is a row.
  StatusOr<std::optional<std::string>> Text(std::string_view sql, SqlValues values = {});
  // The first column of the last row, or 0 if there is no row.
  StatusOr<int64_t> Integer(std::string_view sql, SqlValues values = {});
  int64_t LastRowId() const;

  // Commits durably if `body` succeeds, and otherwise rolls back.
  Status Transact(const std::function<Status()>& body);
  // Every query in `body` sees the same state of the file. Calls may nest.
  Status Snapshot(const std::function<Status()>& body);

  // The path as it was given, for messages, and as an absolute path without links.
  const std::string& path() const { return path_; }
  const std::string& RealPath() const { return real_path_; }
  // Whether the file was found in write-ahead mode without a log. Release 0.1.0 left every ledger
  // so, but that is also what a copy of a ledger's main file alone looks like.
  bool lacks_log() const { return lacks_log_; }

 private:
  enum class Header { kEmpty, kRollback, kWriteAhead };
  static constexpr int kBusyMillis = 30'000;

  explicit Database(std::string path) : path_(std::move(path)) {}

  Status OpenToRead(const std::string& name);
  Status OpenToWrite(const std::string& name, bool write_ahead);
  Status Connect(const std::string& name, int flags);
  Status ConnectWithoutLocks(const std::string& real);
  // Fails if the file is not a ledger that this release can use, or cannot be locked.
  StatusOr<Header> ReadHeader();
  Status CheckVersion(int64_t application, int64_t version) const;
  Status CheckContents(Header header);
  Status CheckWritable() const;
  // When the main file was last written, in nanoseconds since 1970.
  int64_t LastChange() const;
  Status CheckUnchanged() const;
  Status SetJournal(std::string_view mode);
  // Copies the write-ahead log into the main file.
  Status Checkpoint();

  Status Execute(const std::string& script);
  Status ToStatus(int code) const;
  Status DiskFailure() const;
  Status NoLocks() const;

  const std::string path_;
  std::string real_path_;
  sqlite3* connection_ = nullptr;
  bool opened_ = false;
  bool read_only_ = false;
  bool lacks_log_ = false;
  // For a connection that holds no locks: LastChange when it was made.
  std::optional<int64_t> unlocked_since_;
  // The length of the write-ahead log, and the length at which it is next copied.
  int log_pages_ = 0;
  int checkpoint_at_pages_ = std::numeric_limits<int>::max();
  // Compiled statements that no query is running, by their SQL.
  std::multimap<std::string, sqlite3_stmt*, std::less<>> idle_statements_;
};

}  // namespace oxo
