// A competition's rules, and how it scores a match. docs/organising.md describes both.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/engine/referee/match.h"

namespace oxo {

// One game against one house player, which every entrant meets once for each seed.
struct Pairing {
  // The side that the entrant plays.
  Party track = Party::kAdversary;
  std::string game_name;
  Game game;
  // The house player's canonical spec.
  std::string opponent;
  // On the learner track. A budget of 0 stands for the feedback's usual need.
  Allowance allowance = {};
  // The house adversary's data file, if any, and the SHA-256 of its bytes. A ledger keeps the hash
  // alone, so the file may move.
  std::string data = {};
  std::string data_hash = {};

  // GAME/OPPONENT, and on the learner track GAME/OPPONENT/FEEDBACK.
  std::string Id() const;
  // Id(), followed by /REPETITION.
  std::string AssignmentId(int64_t repetition) const;
};

struct Competition {
  // The fields of this group may change while the competition runs. Times are milliseconds since
  // 1970.
  std::string name;
  std::optional<int64_t> opens_ms;
  std::optional<int64_t> closes_ms;
  ClockSettings clock;
  // The quotas of each entrant.
  int64_t matches_at_once = 4;
  std::optional<int64_t> matches_per_day;

  // The fields of this group decide scores, so they cannot change after the first match.
  int64_t seeds = 0;
  bool allow_opaque = false;
  std::map<std::string, Pairing, std::less<>> pairings;

  // For the organiser: how the files were read. A ledger does not keep them.
  std::vector<std::string> notes;

  // `seeds`, but 1 with a data file, whose first match would give away the second.
  int64_t Repetitions(const Pairing& pairing) const {
    return pairing.data_hash.empty() ? seeds : 1;
  }
  // Null if there is no such assignment.
  const Pairing* PairingOf(std::string_view assignment) const;
  // kPermissionDenied, with the time, before it opens and after it closes.
  Status CheckOpen(int64_t now_ms) const;
};

// Whether two games give the same scores. They may differ in what only adds figures to a result,
// which release 0.1.0 did not store.
bool ScoredAlike(Game a, const Game& b);

// With r = regret / (G D sqrt(T)), the score is r / (1 + |r|). The organiser fixes G, D and T, so
// an entrant cannot rescale it. A forfeit takes the end of [-1, 1] that is worse than any finished
// match for the entrant's `track`. An aborted match has no score.
std::optional<double> ScoreOf(const MatchResult& result, Party track);

}  // namespace oxo
