// What a ledger keeps about a match. docs/ledger.md describes the stored form.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "server/engine/referee/match.h"

namespace oxo {

// Which players were not built in.
struct RemoteSides {
  bool learner = false;
  bool adversary = false;

  static RemoteSides Only(Party side) {
    return {side == Party::kLearner, side == Party::kAdversary};
  }
  bool any() const { return learner || adversary; }
  bool operator==(const RemoteSides&) const = default;
};

// What a replay, a sweep or a competition needs beyond the match's settings and result.
struct MatchInfo {
  RemoteSides remote = {};
  // A remote learner's oracle.
  Allowance allowance = {};
  // A built-in adversary's data file: its absolute path, and the SHA-256 of its bytes in hex.
  std::string data = {};
  std::string data_hash = {};
  // In a sweep: free text that the runs of one cell share.
  std::string cell = {};
  // In a competition. An entrant has at most one match for an assignment that is not aborted.
  std::string entrant = {};
  std::string assignment = {};
  // The absolute paths of the files joined to `data`, which `data_hash` then covers too.
  std::vector<std::string> joined_data = {};
};

// The part of a match that is quick to list. It holds no secret.
struct MatchSummary {
  // Grows with each match begun or added.
  int64_t number = 0;
  std::string id;
  // Absent while the match runs.
  std::optional<MatchStatus> status;
  std::string learner;
  std::string adversary;
  // Both 0 for a run that failed before it had a game.
  int64_t dim = 0;
  int64_t planned_rounds = 0;
  // Completed. While the match runs this is about a second behind.
  int64_t rounds = 0;
  std::optional<double> regret;
  std::string cell;
  std::string entrant;
  std::string assignment;
  // In a competition, for a match that counts.
  std::optional<double> score;
  // Since 1970.
  int64_t started_ms = 0;
  std::optional<int64_t> ended_ms;
  // 0 without a transcript.
  int64_t transcript_bytes = 0;
  int64_t queries = 0;

  // "running", "finished", "forfeited" or "aborted".
  std::string_view StatusName() const { return status ? NameOf(*status) : "running"; }
  // Whether a later attempt may take its place: it is aborted, or it is a sweep's run that was
  // forfeited, perhaps by an adversary that has since been mended.
  bool Replaceable() const {
    return status == MatchStatus::kAborted || (status == MatchStatus::kForfeited && !cell.empty());
  }
};

struct StoredMatch {
  MatchSummary summary;
  MatchInfo info;
  MatchSettings settings;
  // Of a running match: only its names, its game and its seed's commitment.
  MatchResult result;
};

// The result of a match that could not be played, for this cause. `game` may be left out.
MatchResult AbortedResult(const MatchSettings& settings, std::string_view cause,
                          const Game& game = {});

// Clears both seeds and the salt.
void WithholdSeeds(MatchResult& result);
// Clears all that would help a rival: the seeds, the comparator's point, a verdict's details, and
// whatever tells of a game's data.
void Withhold(MatchResult& result);

// Milliseconds since 1970, and such a time as 2030-01-31T18:00:00.000Z.
int64_t NowMillis();
std::string FormatMillis(int64_t millis);

}  // namespace oxo
