#include "server/record/ledger/owner_lock.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "common/base/random.h"

namespace oxo {
namespace {

std::string LockPath(const std::string& ledger_path) { return ledger_path + "-live"; }

// A length of 0 means every byte from `start` on.
struct flock Range(int64_t start, int64_t length) {
  return {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
}

bool IsLinked(int descriptor) {
  struct stat file = {};
  return fstat(descriptor, &file) == 0 && file.st_nlink > 0;
}

}  // namespace

StatusOr<std::unique_ptr<OwnerLock>> OwnerLock::Acquire(const std::string& ledger_path) {
  const std::string path = LockPath(ledger_path);
  const auto owner = static_cast<int64_t>(SecretSeed());
  while (true) {
    const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    struct flock byte = Range(owner, 1);
    const bool locked = descriptor >= 0 && fcntl(descriptor, F_OFD_SETLKW, &byte) == 0;
    const int error = errno;
    // Another process may have removed the file between the two calls.
    if (locked && IsLinked(descriptor)) {
      return std::unique_ptr<OwnerLock>(new OwnerLock(path, descriptor, owner));
    }
    if (descriptor >= 0) close(descriptor);
    if (!locked && error != EINTR) {
      return Error(StatusCode::kUnavailable, "cannot lock {}: {}", path,
                   std::generic_category().message(error));
    }
  }
}

OwnerLock::~OwnerLock() {
  struct flock everything = Range(0, 0);
  if (fcntl(descriptor_, F_OFD_SETLK, &everything) == 0 && IsLinked(descriptor_)) {
    unlink(path_.c_str());
  }
  close(descriptor_);
}

bool OwnerLock::IsHeld(const std::string& ledger_path, int64_t owner) {
  const int descriptor = open(LockPath(ledger_path).c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno != ENOENT;
  struct flock byte = Range(owner, 1);
  const bool free = fcntl(descriptor, F_OFD_GETLK, &byte) == 0 && byte.l_type == F_UNLCK;
  close(descriptor);
  return !free;
}

}  // namespace oxo
