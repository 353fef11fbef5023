// Finds the entrant who holds a token, and counts each entrant's running matches.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "server/host/admission/concurrency_limit.h"
#include "server/record/ledger/database.h"

namespace oxo {

// Thread-safe.
class TokenAuthenticator {
 public:
  static StatusOr<std::unique_ptr<TokenAuthenticator>> Open(const std::string& ledger_path,
                                                            int64_t slots_each);

  // Reads the ledger each time, so a token works once it is issued and until it is revoked.
  StatusOr<std::string> Authenticate(std::string_view token);
  ConcurrencyLimit& match_slots() { return match_slots_; }

 private:
  TokenAuthenticator(std::unique_ptr<Database> database, int64_t slots_each)
      : match_slots_(slots_each, "matches"), database_(std::move(database)) {}

  ConcurrencyLimit match_slots_;
  std::mutex mutex_;
  const std::unique_ptr<Database> database_;  // guarded by mutex_
};

}  // namespace oxo
