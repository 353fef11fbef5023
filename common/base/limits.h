// What one request may take. Each is a default that the operator can change with a flag, and each
// refusal names that flag.
#pragma once

#include <atomic>
#include <cstdint>
#include <string_view>

#include "common/base/status.h"

namespace oxo {

inline constexpr int64_t kMebibyte = int64_t{1} << 20;

struct Limits {
  int64_t dim = 4096;               // --max-dim
  int64_t rounds = 10'000'000;      // --max-rounds
  int64_t terms = 1024;             // --max-terms
  int64_t message_mib = 16;         // --max-message-mib
  int64_t match_mib = 1024;         // --max-match-mib
  int64_t statevector_qubits = 28;  // --max-qubits
  double compute_seconds = 3600;    // --max-compute-seconds: processor time of one match
};

// Refuses a dimension or a horizon past the limits. A size of 0 is not chosen yet, and passes.
Status CheckSize(int64_t dim, int64_t rounds, const Limits& limits);

// A peer's clock: see Clock in match.proto.
struct ClockSettings {
  double move_seconds = 5;       // --move-seconds
  double bank_seconds = 60;      // --bank-seconds
  double grace_seconds = 30;     // --grace-seconds: the wait for a broken connection to resume
  double match_seconds = 86400;  // --match-seconds: all of the peer's moves together
};

// Memory, counted before it is taken. A match's account draws on the server's, and gives everything
// back when it is destroyed. Thread-safe.
class MemoryAccount {
 public:
  // `server` may be null, and must outlive this account.
  explicit MemoryAccount(int64_t mebibytes, MemoryAccount* server = nullptr)
      : capacity_(mebibytes * kMebibyte), server_(server) {}
  ~MemoryAccount() { Release(used_); }
  MemoryAccount(const MemoryAccount&) = delete;
  MemoryAccount& operator=(const MemoryAccount&) = delete;

  // Fails with kResourceExhausted past this account's limit. Past the server's limit, which is no
  // fault of this match, it fails with kUnavailable. `what` names the need in the message.
  Status Charge(int64_t bytes, std::string_view what);
  void Release(int64_t bytes);
  int64_t used() const { return used_; }

 private:
  bool Take(int64_t bytes);

  const int64_t capacity_;
  MemoryAccount* const server_;
  std::atomic<int64_t> used_ = 0;
};

}  // namespace oxo
