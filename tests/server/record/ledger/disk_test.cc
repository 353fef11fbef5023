// Disks that lose what was not synced, and file systems without locks.
#include <fcntl.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <map>
#include <mutex>
#include <set>

#include "server/record/ledger/ledger.h"
#include "server/record/ledger/reader.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

// What a folder would hold after a power cut: the names as of the folder's last sync, each with the
// bytes of that file's last sync.
class SyncedFiles {
 public:
  void Note(int descriptor) {
    const std::filesystem::path path =
        std::filesystem::read_symlink(fmt::format("/proc/self/fd/{}", descriptor));
    struct stat file = {};
    fstat(descriptor, &file);
    const std::lock_guard lock(mutex_);
    if (S_ISDIR(file.st_mode)) {
      names_.clear();
      for (const auto& entry : std::filesystem::directory_iterator(path)) {
        names_.insert(entry.path().filename());
      }
      return;
    }
    std::string& bytes = bytes_[path.filename()];
    bytes.resize(file.st_size);
    EXPECT_EQ(pread(descriptor, bytes.data(), bytes.size(), 0), file.st_size);
  }

  void WriteTo(const TempFolder& folder) {
    const std::lock_guard lock(mutex_);
    for (const std::string& name : names_) folder.Write(name, bytes_[name]);
  }

 private:
  std::mutex mutex_;
  std::set<std::string> names_;
  std::map<std::string, std::string> bytes_;
};

std::atomic<SyncedFiles*> synced_files = nullptr;

class PowerCutTest : public testing::TestWithParam<bool> {
 protected:
  void SetUp() override { synced_files = &synced_; }
  void TearDown() override { synced_files = nullptr; }

  int64_t MatchesAfterACut() {
    const TempFolder survivor;
    synced_.WriteTo(survivor);
    synced_files = nullptr;
    const int64_t count = Must(Must(LedgerReader::Open(survivor.Path("l.db")))->Counts()).finished;
    synced_files = &synced_;
    return count;
  }

  SyncedFiles synced_;
  TempFolder folder_;
};

TEST_P(PowerCutTest, LosesNoResultThatWasAcknowledged) {
  const Game game = {.set = DecisionSet::UnitBall(500), .rounds = 9, .constants = {.lipschitz = 1}};
  const Vector x(500);
  const Handle handle = Loss::Of({Link::kLinear, x});
  auto ledger = Must(Ledger::Open(folder_.Path("l.db"), {.write_ahead_log = GetParam()}));
  for (int64_t match = 1; match <= 4; ++match) {
    MatchSettings settings = {.learner = "ogd", .adversary = "linear"};
    const auto recording = Must(ledger->Begin(settings, game));
    // The third transcript is long enough to set off a checkpoint.
    for (int64_t round = 1; round <= (match == 3 ? 600 : 1); ++round) {
      ASSERT_TRUE(IsOk(recording->OnRound({round, x, handle, 0, 1, {}})));
    }
    MatchResult result = AbortedResult(settings, "", game);
    result.status = MatchStatus::kFinished;
    ASSERT_TRUE(IsOk(recording->Finish(result)));
    EXPECT_EQ(MatchesAfterACut(), match);
  }
  ledger.reset();
  EXPECT_EQ(MatchesAfterACut(), 4);
}

INSTANTIATE_TEST_SUITE_P(WithAndWithoutALog, PowerCutTest, testing::Bool());

// NFS without its lock daemon gives the first, and Lustre mounted without `flock` the second.
TEST(NoLocksTest, AreNamedAtOnce) {
  static int error = 0;
  const TempFolder folder;
  Must(Ledger::Open(folder.Path("l.db")));
  sqlite3_vfs* vfs = sqlite3_vfs_find(nullptr);
  const auto refuse = +[](int /*descriptor*/, int /*command*/, void* /*lock*/) {
    errno = error;
    return -1;
  };
  vfs->xSetSystemCall(vfs, "fcntl", reinterpret_cast<sqlite3_syscall_ptr>(refuse));
  for (const int code : {ENOLCK, ENOSYS}) {
    error = code;
    EXPECT_TRUE(FailsWith(Ledger::Open(folder.Path("new.db")), "gives no locks"));
    EXPECT_TRUE(FailsWith(LedgerReader::Open(folder.Path("l.db")), "gives no locks"));
  }
  vfs->xSetSystemCall(vfs, "fcntl", nullptr);
}

}  // namespace
}  // namespace oxo

// These take the place of the C library's functions in this program, for SQLite too.
extern "C" int fsync(int fd) {
  if (oxo::SyncedFiles* files = oxo::synced_files) files->Note(fd);
  return static_cast<int>(syscall(SYS_fsync, fd));
}

extern "C" int fdatasync(int fildes) { return fsync(fildes); }
