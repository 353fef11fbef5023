// The half of database.h that opens and closes the file, and looks after SQLite's side files.
//
// A ledger at rest is one file in SQLite's rollback mode, which anyone who may read it can open. A
// writer switches it to a write-ahead log, FILE-wal with its index FILE-shm, and the last
// connection to close switches it back.
#include <fcntl.h>
#include <sqlite3.h>
#include <sys/stat.h>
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
#include "server/record/ledger/database.h"
#include "server/record/ledger/schema.h"

namespace oxo {
namespace {

// SQLite's own default.
constexpr int kCheckpointPages = 1000;
// Exists in the main file, but not in the log, for as long as the main file alone is incomplete.
constexpr std::string_view kLogMarker = "wal_file_is_needed";

bool OnNetworkFileSystem(const std::string& path) {
  // statfs's numbers for NFS, SMB (three), Lustre, GPFS, BeeGFS, PanFS, Ceph, AFS, 9P and FUSE.
  constexpr std::array<uint32_t, 12> kTypes = {0x6969,     0x517B,     0xFF534D42, 0xFE534D42,
                                               0x0BD00BD0, 0x47504653, 0x19830326, 0xAAD7AAEA,
                                               0x00C36400, 0x5346414F, 0x01021997, 0x65735546};
  struct statfs system = {};
  return statfs(path.c_str(), &system) == 0 &&
         std::ranges::count(kTypes, static_cast<uint32_t>(system.f_type)) > 0;
}

std::optional<struct stat> Stat(const std::string& path) {
  struct stat file = {};
  return stat(path.c_str(), &file) == 0 ? std::optional(file) : std::nullopt;
}

bool HasBytes(const std::string& path) {
  const auto file = Stat(path);
  return file && file->st_size > 0;
}

bool Writable(const std::string& path) {
  return faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) == 0;
}

std::string FolderOf(const std::string& path) { return std::filesystem::path(path).parent_path(); }

std::string Uri(const std::string& path, std::string_view query) {
  std::string uri = "file:";
  for (const unsigned char c : path) uri += c == '/' ? "/" : fmt::format("%{:02X}", c);
  return fmt::format("{}?{}", uri, query);
}

// Fails with SQLITE_BUSY, at once, while any other connection has the log open.
int LeaveWriteAhead(sqlite3* connection) {
  sqlite3_busy_timeout(connection, 0);
  return sqlite3_exec(connection, "PRAGMA query_only = OFF; PRAGMA journal_mode = DELETE", nullptr,
                      nullptr, nullptr);
}

}  // namespace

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
  OXO_RETURN_IF_ERROR(mode == kRead ? database->OpenToRead(name)
                                    : database->OpenToWrite(name, mode == kWriteAhead));
  database->opened_ = true;
  return database;
}

Database::~Database() {
  for (const auto& [sql, statement] : idle_statements_) sqlite3_finalize(statement);
  // With no log there has been no writer, and a reader then leaves the file exactly as it was.
  const bool fold = opened_ && !read_only_ && HasBytes(real_path_ + "-wal");
  const bool busy = fold && LeaveWriteAhead(connection_) == SQLITE_BUSY;
  sqlite3_close(connection_);
  // If the log has gone, the other connections closed meanwhile, each leaving the switch to
  // another.
  if (!busy || Stat(real_path_ + "-wal")) return;
  if (sqlite3_open_v2(real_path_.c_str(), &connection_, SQLITE_OPEN_READWRITE, nullptr) ==
      SQLITE_OK) {
    LeaveWriteAhead(connection_);
  }
  sqlite3_close(connection_);
}

Status Database::Connect(const std::string& name, int flags) {
  sqlite3_close(connection_);
  if (sqlite3_open_v2(name.c_str(), &connection_, flags | SQLITE_OPEN_NOMUTEX, nullptr) !=
      SQLITE_OK) {
    return Invalid("cannot open the ledger {}: {}", path_,
                   std::generic_category().message(sqlite3_system_errno(connection_)));
  }
  real_path_ = sqlite3_db_filename(connection_, "main");
  read_only_ = sqlite3_db_readonly(connection_, "main") == 1;
  sqlite3_busy_timeout(connection_, kBusyMillis);
  // A ledger may come from anyone, so its schema must not be able to run anything.
  for (const int feature : {SQLITE_DBCONFIG_TRUSTED_SCHEMA, SQLITE_DBCONFIG_ENABLE_TRIGGER,
                            SQLITE_DBCONFIG_ENABLE_VIEW}) {
    sqlite3_db_config(connection_, feature, 0, nullptr);
  }
  return OkStatus();
}

// Reads the bytes themselves: a statement would first recover a file that may not be ours, and
// closing a second descriptor would drop this process's locks on it.
StatusOr<Database::Header> Database::ReadHeader() {
  sqlite3_file* file = nullptr;
  sqlite3_file_control(connection_, "main", SQLITE_FCNTL_FILE_POINTER, &file);
  errno = 0;
  const int locked = file->pMethods->xLock(file, SQLITE_LOCK_SHARED);
  // SQLite takes ENOLCK for another process's lock, and would wait for it.
  if (locked != SQLITE_OK && (locked != SQLITE_BUSY || errno == ENOLCK)) return NoLocks();
  file->pMethods->xUnlock(file, SQLITE_LOCK_NONE);

  sqlite3_int64 size = 0;
  if (file->pMethods->xFileSize(file, &size) == SQLITE_OK && size == 0) return Header::kEmpty;
  std::array<unsigned char, 100> header = {};
  file->pMethods->xRead(file, header.data(), header.size(), 0);
  const auto word = [&](size_t at) {
    int64_t value = 0;
    for (size_t i = at; i < at + 4; ++i) value = value << 8 | header[i];
    return value;
  };
  OXO_RETURN_IF_ERROR(CheckVersion(word(68), word(60)));
  return header[19] == 2 ? Header::kWriteAhead : Header::kRollback;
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

Status Database::CheckContents(Header header) {
  // The header in the main file may be behind its journal.
  OXO_ASSIGN_OR_RETURN(const int64_t application, Integer("PRAGMA application_id"));
  OXO_ASSIGN_OR_RETURN(const int64_t version, Integer("PRAGMA user_version"));
  OXO_RETURN_IF_ERROR(CheckVersion(application, version));
  if (header != Header::kWriteAhead || HasBytes(real_path_ + "-wal")) return OkStatus();
  OXO_ASSIGN_OR_RETURN(const int64_t marked,
                       Integer("SELECT 1 FROM sqlite_schema WHERE name = ?", {kLogMarker}));
  // A writer may have come since the log was last looked for.
  lacks_log_ = !HasBytes(real_path_ + "-wal");
  if (marked == 0 || !lacks_log_) return OkStatus();
  return Error(StatusCode::kDataLoss,
               "the ledger {0} was copied or moved without {0}-wal, which holds its latest "
               "matches; put that file beside it, or give those matches up with: "
               "sqlite3 {0} 'DROP TABLE {1}'",
               path_, kLogMarker);
}

Status Database::OpenToRead(const std::string& name) {
  std::error_code error;
  const std::string real = std::filesystem::canonical(name, error);
  // A reader that may write opens the file for writing, so that it can clear away side files. Any
  // other must create none: they would stay, and the ledger's owner could not write to them.
  OXO_RETURN_IF_ERROR(
      error || (Writable(real) && Writable(FolderOf(real)))
          ? Connect(name, SQLITE_OPEN_READWRITE)
          : Connect(Uri(real, "readonly_shm=1"), SQLITE_OPEN_READONLY | SQLITE_OPEN_URI));
  OXO_ASSIGN_OR_RETURN(const Header header, ReadHeader());
  if (header == Header::kEmpty) return Invalid("{} is empty, not a ledger", path_);
  if (read_only_ && header == Header::kWriteAhead &&
      !(Stat(real + "-wal") && Stat(real + "-shm"))) {
    OXO_RETURN_IF_ERROR(ConnectWithoutLocks(real));
  }
  OXO_RETURN_IF_ERROR(CheckContents(header));
  return Execute("PRAGMA query_only = ON");
}

// For a file in write-ahead mode that lacks a side file, and so has no writer now. Its locks would
// be in that side file. If a writer comes, CheckUnchanged fails every later query.
Status Database::ConnectWithoutLocks(const std::string& real) {
  unlocked_since_ = LastChange();
  OXO_RETURN_IF_ERROR(Connect(Uri(real, HasBytes(real + "-wal") ? "vfs=unix-none" : "immutable=1"),
                              SQLITE_OPEN_READONLY | SQLITE_OPEN_URI));
  sqlite3_db_config(connection_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  // This keeps the log's index in memory.
  return Execute("PRAGMA locking_mode = EXCLUSIVE");
}

int64_t Database::LastChange() const {
  const auto file = Stat(real_path_);
  return file ? file->st_mtim.tv_sec * 1'000'000'000 + file->st_mtim.tv_nsec : 0;
}

Status Database::CheckUnchanged() const {
  if (!unlocked_since_ || *unlocked_since_ == LastChange()) return OkStatus();
  return Error(StatusCode::kUnavailable,
               "another process began to write the ledger {} while it was read; try again", path_);
}

Status Database::CheckWritable() const {
  if (read_only_) return Invalid("cannot write to the ledger {}: it is read-only", path_);
  if (!Writable(FolderOf(real_path_))) {
    return Invalid("cannot write to the ledger {}: its folder is read-only", path_);
  }
  for (const char* suffix : {"-wal", "-shm"}) {
    if (Writable(real_path_ + suffix) || errno == ENOENT) continue;
    return Invalid(
        "cannot write to the ledger {0}: {0}{1} is read-only; if nothing is using the ledger and "
        "{0}-wal is empty, remove it and {0}-shm",
        path_, suffix);
  }
  return OkStatus();
}

Status Database::OpenToWrite(const std::string& name, bool write_ahead) {
  // Past a limit on file size, a write must fail and not kill the process.
  std::signal(SIGXFSZ, SIG_IGN);
  OXO_RETURN_IF_ERROR(Connect(name, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE));
  OXO_ASSIGN_OR_RETURN(const Header header, ReadHeader());
  OXO_RETURN_IF_ERROR(CheckWritable());
  OXO_RETURN_IF_ERROR(Execute("PRAGMA synchronous = EXTRA; PRAGMA journal_size_limit = 67108864"));
  OXO_RETURN_IF_ERROR(Transact([&]() -> Status {
    OXO_ASSIGN_OR_RETURN(const int64_t tables, Integer("SELECT count(*) FROM sqlite_schema"));
    if (tables > 0) return OkStatus();
    return Execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
                               kLedgerApplicationId, kLedgerVersion, kLedgerSchema));
  }));
  OXO_RETURN_IF_ERROR(CheckContents(header));
  if (!write_ahead || OnNetworkFileSystem(name)) return SetJournal("DELETE");

  // The side files come first, so that no reader finds the new mode without them and makes its own.
  // Unlike open and close, mknod drops no lock of this process.
  const auto file = Stat(real_path_);
  for (const char* suffix : {"-wal", "-shm"}) {
    if (file) mknod((real_path_ + suffix).c_str(), S_IFREG | (file->st_mode & 0777), 0);
  }
  OXO_RETURN_IF_ERROR(SetJournal("WAL"));
  // In place of SQLite's own checkpoints, which would copy the marker's removal too.
  const auto count_pages = [](void* self, sqlite3* /*connection*/, const char* /*name*/,
                              int pages) {
    static_cast<Database*>(self)->log_pages_ = pages;
    return SQLITE_OK;
  };
  sqlite3_wal_hook(connection_, count_pages, this);
  return Checkpoint();
}

// SQLite does not wait for the lock that a change of journal needs.
Status Database::SetJournal(std::string_view mode) {
  const std::string pragma = fmt::format("PRAGMA journal_mode = {}", mode);
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(kBusyMillis);
  while (true) {
    const int code = sqlite3_exec(connection_, pragma.c_str(), nullptr, nullptr, nullptr);
    if (code != SQLITE_BUSY || std::chrono::steady_clock::now() > deadline) return ToStatus(code);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

// The marker's removal stays in the log until the last connection closes. So the marker is seen
// only in a main file that has been parted from its log.
Status Database::Checkpoint() {
  OXO_RETURN_IF_ERROR(Execute(fmt::format("CREATE TABLE IF NOT EXISTS {} (unused)", kLogMarker)));
  // A reader can hold this up, and a later checkpoint then does its work.
  sqlite3_wal_checkpoint(connection_, "main");
  Status status = Execute(fmt::format("DROP TABLE IF EXISTS {}", kLogMarker));
  checkpoint_at_pages_ = std::max(kCheckpointPages, log_pages_ + kCheckpointPages / 10);
  return status;
}

}  // namespace oxo
