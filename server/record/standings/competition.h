// A competition's rules, and how it scores a match. docs/organising.md describes both. The
// organiser's own players are the house. A pairing is one game against one house player, and an
// assignment (assignment.h) is one match that an entrant is to play. A competition runs in phases.
// In most, an entrant makes entries, each a full set of assignments. In a league, entrants meet
// each other. Standings (standings.h) are worked out from the ledger alone, so anyone who has it
// can check them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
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
  // What practice plays in place of `data`. A ledger does not keep it.
  std::string practice_data = {};
  // Whether another seed gives another match against the same entrant. Always set in version 1.
  bool random = true;

  // GAME/OPPONENT, and on the learner track GAME/OPPONENT/FEEDBACK.
  std::string Id() const;
  // Id(), followed by /REPETITION.
  std::string AssignmentId(int64_t repetition) const;
};

// Adversaries share one leaderboard, and learners have one for each feedback class.
struct BoardKey {
  Party track = Party::kAdversary;
  std::optional<Feedback> feedback = std::nullopt;

  static BoardKey Of(const Pairing& pairing);
  auto operator<=>(const BoardKey&) const = default;
};

// The opening time of a phase that has not been given one.
inline constexpr int64_t kNever = std::numeric_limits<int64_t>::max();

struct Phase {
  // Empty in version 1, whose one phase has no name.
  std::string name;
  std::optional<int64_t> opens_ms = std::nullopt;
  std::optional<int64_t> closes_ms = std::nullopt;
  // For each entrant and leaderboard, in any 24 hours.
  int64_t entries_per_day = 5;
  bool league = false;

  bool Closed(int64_t now_ms) const { return closes_ms && now_ms >= *closes_ms; }
  bool Open(int64_t now_ms) const { return opens_ms.value_or(0) <= now_ms && !Closed(now_ms); }
};

// A house player where it stands in for an entrant: in a league, or as a baseline.
struct HousePlayer {
  std::string spec;
  BoardKey board;
  bool random = true;

  // Its name in a ledger's column of entrants. No entrant may have such a name.
  std::string Entrant() const;
  bool operator==(const HousePlayer&) const = default;
};
// The spec behind such a name, or nothing for an entrant's own.
std::optional<std::string> HouseSpecOf(std::string_view entrant);

// A league is played on the games of the adversary track.
struct LeagueGame {
  Game game;
  // Learners and adversaries.
  std::vector<HousePlayer> house;

  const HousePlayer* FindHouse(std::string_view entrant, Party side) const;
};

struct Competition {
  int64_t version = 1;

  // The fields of this group may change while the competition runs. Times are milliseconds since
  // 1970.
  std::string name;
  std::optional<int64_t> opens_ms;
  std::optional<int64_t> closes_ms;
  ClockSettings clock;
  // The quotas of each entrant.
  int64_t matches_at_once = 4;
  std::optional<int64_t> matches_per_day;
  // In order, and never two at once. The first opens at `opens_ms`, and the last closes at
  // `closes_ms`.
  std::vector<Phase> phases;
  // The organiser's rules, in Markdown.
  std::string rules;
  // The most time a move that is put down to the network, and so not charged.
  double network_seconds = 0;
  // Those of one match. Absent in a ledger of release 0.1.
  std::optional<Limits> limits;
  int64_t transcript_mib = 0;

  // The fields of this group decide scores, so they cannot change after the first match.
  int64_t seeds = 0;
  bool allow_opaque = false;
  std::map<std::string, Pairing, std::less<>> pairings;
  std::map<std::string, LeagueGame, std::less<>> league_games;
  // The feedback classes of the league's learners, each with its terms. A budget of 0 stands for
  // the usual need.
  std::map<Feedback, Allowance> league_feedback;
  // The house players that can play every pairing of their leaderboard.
  std::vector<HousePlayer> baselines;

  // For the organiser: how the files were read. A ledger does not keep them.
  std::vector<std::string> notes;

  // `seeds`, but 1 without randomness, and 1 with a data file, whose first match would give away
  // the second.
  int64_t Repetitions(const Pairing& pairing) const {
    return pairing.random && pairing.data_hash.empty() ? seeds : 1;
  }
  // The pairing of a Pairing::AssignmentId. Null if there is none.
  const Pairing* PairingOf(std::string_view assignment) const;
  // kPermissionDenied, with the time, before it opens and after it closes.
  Status CheckOpen(int64_t now_ms) const;
  // The same, and also between two phases.
  StatusOr<const Phase*> OpenPhase(int64_t now_ms) const;
  bool HasLeague() const { return std::ranges::any_of(phases, &Phase::league); }
  const Phase* FindPhase(std::string_view phase_name) const;
};

// Whether two games give the same scores. They may differ in what only adds figures to a result,
// which release 0.1.0 did not store.
bool ScoredAlike(Game a, const Game& b);

// With r = regret / (G D sqrt(T)), the score is r / (1 + |r|). The organiser fixes G, D and T, so
// an entrant cannot rescale it. A forfeit takes the end of [-1, 1] that is worse than any finished
// match for the entrant's `track`. An aborted match has no score.
std::optional<double> ScoreOf(const MatchResult& result, Party track);

}  // namespace oxo
