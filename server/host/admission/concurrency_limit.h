// Limits how many matches, or downloads, each entrant has at once.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "common/base/status.h"

namespace oxo {

// Thread-safe. It must outlive the slots that it hands out.
class ConcurrencyLimit {
 public:
  // One unit of an entrant's limit, given back when the slot is destroyed.
  using Slot = std::shared_ptr<void>;

  // `each` is the limit, and `what` names the things counted in a refusal, such as "matches".
  ConcurrencyLimit(int64_t each, std::string what) : each_(each), what_(std::move(what)) {}

  // Fails with kAborted if the entrant is at the limit.
  StatusOr<Slot> Take(const std::string& entrant);

 private:
  const int64_t each_;
  const std::string what_;
  std::mutex mutex_;
  std::map<std::string, int64_t> taken_;  // guarded by mutex_
};

}  // namespace oxo
