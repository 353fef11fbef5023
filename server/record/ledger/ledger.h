// A ledger is one SQLite file of matches. Each match is stored as an entry (entry.h) with its
// settings and result, and perhaps a transcript of its rounds (transcript.h). When a match ends it
// is sealed: its hash is added to a chain (chain.h), which shows any later edit. A running match is
// owned by the process that plays it (owner_lock.h), and is an orphan once that process has died.
// Ledger writes the file, which several processes may do at once; LedgerReader (reader.h) reads it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "server/record/ledger/record.h"

namespace oxo {

class Database;

struct LedgerOptions {
  // Begin and Finish return at once, as Add always does, and Flush reports their errors.
  bool batched = false;
  // SQLite's write-ahead log lets readers and a writer work at once, but is unsafe on a network
  // file system. It is never used on one that is recognised as such.
  bool write_ahead_log = true;
  // A remote side forfeits when its match's transcript outgrows this.
  int64_t transcript_mib = 1024;  // --max-transcript-mib
};

// One match, from Ledger::Begin. Pass it to PlayMatch as an observer, and it keeps the transcript.
// If it is destroyed unfinished, the match is recorded as aborted.
class Recording : public MatchObserver {
 public:
  // Call once. OK means that the result is on disk; after an error the match counts as aborted.
  virtual Status Finish(const MatchResult& result, std::optional<double> score = std::nullopt) = 0;
};

// Thread-safe. It must outlive its recordings. A failure of the disk is kUnavailable, and later
// calls succeed once the disk does.
class Ledger {
 public:
  // Creates the file if it is absent or empty, and leaves a foreign or newer one untouched. Matches
  // left running by a dead process are aborted, now and while the ledger stays open.
  static StatusOr<std::unique_ptr<Ledger>> Open(const std::string& path,
                                                const LedgerOptions& options = {});
  // Commits what is queued.
  ~Ledger();

  // Records a match as running. If `settings` has no match id, it is given one, and a salt.
  // A Replaceable match of the same id is replaced; any other is kAlreadyExists.
  StatusOr<std::unique_ptr<Recording>> Begin(MatchSettings& settings, const Game& game,
                                             const MatchInfo& info = {});

  // Queues a match that is over, without a transcript; it is committed within a second. For a run
  // that failed, pass an AbortedResult. It takes the place of a Replaceable match of the same id.
  // If the id belongs to any other match, the new one is dropped when it has the same result, is
  // Replaceable itself or comes from another build, and is otherwise an error. Fails if an earlier
  // queued write has failed.
  Status Add(const MatchSettings& settings, const MatchInfo& info, const MatchResult& result,
             std::optional<double> score = std::nullopt);
  // Waits until all that was queued is on disk, or returns the first error.
  Status Flush();

  // Runs `change` in a durable transaction. If `change` fails for a reason of its own, and not with
  // an error from the database, it must not have written anything.
  Status Change(std::function<Status(Database&)> change);

  const std::string& path() const;

 private:
  struct State;
  explicit Ledger(std::unique_ptr<State> parts);

  std::unique_ptr<State> state_;
};

}  // namespace oxo
