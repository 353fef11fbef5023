// The Recording that Ledger::Begin returns: it encodes a running match's rounds and queues them.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "common/base/hash.h"
#include "server/record/ledger/committer.h"
#include "server/record/ledger/entry.h"
#include "server/record/ledger/ledger.h"

namespace oxo {

// The first error among some queued writes. Thread-safe.
class FirstError {
 public:
  void Update(const Status& status);
  Status Get() const;

 private:
  std::atomic<bool> failed_ = false;
  mutable std::mutex mutex_;
  Status status_;
};

// What a match's thread shares with the writing thread. It lives until the match's last write is
// done, so a running row of this process without one is an orphan.
struct LiveMatch {
  std::string id;
  std::atomic<int64_t> rounds = 0;
  FirstError error;
  // The row's number, or 0 until it is written. Only the writing thread uses it.
  int64_t number = 0;
};

class Recorder final : public Recording {
 public:
  // With `batch_errors`, Start and Finish do not wait, and every error goes there too.
  Recorder(Committer& committer, FirstError* batch_errors, std::shared_ptr<LiveMatch> live,
           MatchSettings settings, MatchInfo info, int64_t transcript_mib);
  ~Recorder() override;

  Status Start(const Game& game, int64_t owner);

  Status OnRound(const RoundRecord& record) override;
  void OnRejected(int64_t round, View decision, const Handle& handle) override;
  Status OnOpaqueComparator(View values) override;
  Status Finish(const MatchResult& result, std::optional<double> score) override;

 private:
  // Queues whole chunks, and with `all` the rest of the buffer too.
  void PostChunks(bool all);
  // Both skip `write` if an earlier write of this match failed. Post returns at once; Commit waits
  // for the disk, unless the ledger is batched.
  void Post(Committer::Write write, size_t bytes);
  Status Commit(Committer::Write write, size_t bytes);

  Committer& committer_;
  FirstError* const batch_errors_;
  const std::shared_ptr<LiveMatch> live_;
  const MatchSettings settings_;
  const MatchInfo info_;
  const int64_t transcript_mib_;
  int64_t started_ms_ = 0;
  bool running_ = false;

  // Empty unless the last round's loss was sparse.
  Vector previous_decision_;
  std::string buffer_;
  Hasher hasher_;
  int64_t posted_bytes_ = 0;
  int64_t posted_parts_ = 0;
};

}  // namespace oxo
