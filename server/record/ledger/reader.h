// Reads a ledger, without changing it or holding up its writers.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "server/record/ledger/build.h"
#include "server/record/ledger/record.h"

namespace oxo {

class Database;

// Nobody is shown the seeds of a running match. The public is not shown the paths of data files,
// nor, until the ledger's competition closes, what Withhold clears.
enum class Audience { kOwner, kPublic };

// Newest first. For the next page, set `before` to the last `number` of this one.
struct MatchFilter {
  int64_t limit = 50;
  std::optional<int64_t> before = std::nullopt;
  // Empty for any. A status is a MatchSummary::StatusName.
  std::string status = {};
  std::string entrant = {};
  // Whether to look for the entrant among a league's adversaries too, which is slower.
  bool in_league = false;
};

struct MatchCounts {
  int64_t running = 0;
  int64_t finished = 0;
  int64_t forfeited = 0;
  int64_t aborted = 0;
  // The rounds completed in all the matches.
  int64_t rounds = 0;
};

// Which matches still have secrets: those of a competition, until their phase, or all of it, has
// closed and its last match has ended.
struct Embargo {
  bool active = false;
  std::set<std::string> public_phases = {};

  bool Covers(const MatchSummary& match) const {
    return active &&
           !public_phases.contains(match.assignment.substr(0, match.assignment.find('/')));
  }
};

// For one thread at a time. Opening takes under a millisecond, so each request may have its own.
// A match left running by a dead process is shown as aborted.
class LedgerReader {
 public:
  // kByCell: matches outside sweeps by number, then each cell's runs by id.
  enum Order { kByNumber, kById, kByCell };

  // Never creates the file.
  static StatusOr<std::unique_ptr<LedgerReader>> Open(const std::string& path,
                                                      Audience audience = Audience::kOwner);
  ~LedgerReader();

  StatusOr<std::vector<MatchSummary>> List(const MatchFilter& filter);
  StatusOr<MatchCounts> Counts();
  // Both fail with kNotFound for an unknown id. GetSummary is far quicker.
  StatusOr<MatchSummary> GetSummary(std::string_view id);
  StatusOr<StoredMatch> Get(std::string_view id);

  // These hold one match, or one chunk, in memory, and stop at the visitor's first error. A visitor
  // may call Get. Summaries are far quicker to read than whole matches.
  Status ForEach(const std::function<Status(const StoredMatch&)>& visit, Order order = kByNumber);
  Status ForEachWithBuild(const std::function<Status(const StoredMatch&, const Build&)>& visit,
                          Order order);
  Status ForEachSummary(const std::function<Status(const MatchSummary&)>& visit,
                        Order order = kByNumber);
  Status ForEachChunk(const MatchSummary& match,
                      const std::function<Status(std::string_view)>& visit);

  StatusOr<Embargo> CurrentEmbargo();

  Database& database() { return *database_; }

 private:
  LedgerReader(std::unique_ptr<Database> database, Audience audience);

  std::unique_ptr<Database> database_;
  Audience audience_;
};

// Whether a live process is playing a match of the ledger's competition.
StatusOr<bool> AnyAssignmentRunning(Database& database);

}  // namespace oxo
