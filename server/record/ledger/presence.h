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

class Presence {
 public:
  static StatusOr<std::unique_ptr<Presence>> Announce(const std::string& ledger_path);
  // The last one to leave removes the file.
  ~Presence();
  Presence(const Presence&) = delete;
  Presence& operator=(const Presence&) = delete;

  int64_t owner() const { return owner_; }

  // In doubt, true.
  static bool IsAlive(const std::string& ledger_path, int64_t owner);

 private:
  Presence(std::string path, int descriptor, int64_t owner)
      : path_(std::move(path)), descriptor_(descriptor), owner_(owner) {}

  const std::string path_;
  const int descriptor_;
  const int64_t owner_;
};

}  // namespace oxo
