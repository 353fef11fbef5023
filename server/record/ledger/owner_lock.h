// Tells a match that a live process is playing from one that a dead process left behind.
//
// A process that plays holds a lock on one byte of the empty file LEDGER-live, and marks its
// matches with that byte's offset. The kernel drops the lock however the process ends, and unlike a
// process id it means the same in every container.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "common/base/status.h"

namespace oxo {

class OwnerLock {
 public:
  static StatusOr<std::unique_ptr<OwnerLock>> Acquire(const std::string& ledger_path);
  // Removes the file if no other process holds a lock on it.
  ~OwnerLock();
  OwnerLock(const OwnerLock&) = delete;
  OwnerLock& operator=(const OwnerLock&) = delete;

  int64_t owner() const { return owner_; }

  // Whether a live process holds the lock of `owner`. Also true if the file cannot be examined.
  static bool IsHeld(const std::string& ledger_path, int64_t owner);

 private:
  OwnerLock(std::string path, int descriptor, int64_t owner)
      : path_(std::move(path)), descriptor_(descriptor), owner_(owner) {}

  const std::string path_;
  const int descriptor_;
  const int64_t owner_;
};

}  // namespace oxo
