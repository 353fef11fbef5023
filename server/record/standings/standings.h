// A competition's leaderboards, worked out from its ledger alone.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/record/standings/entrants.h"

namespace oxo {

// One entrant's matches against one opponent in one game.
struct PairingScore {
  std::string game_name;
  // A name to show, or a house player's spec.
  std::string opponent;
  // The plain mean. Absent if every match was void.
  std::optional<double> score;
  int64_t played = 0;
  int64_t forfeits = 0;
};

// One entry, or all of an entrant's matches in a league.
struct EntryReport {
  // From 1.
  int64_t number = 1;
  // When its latest match ended, and where that is in the chain.
  int64_t ended_ms = 0;
  int64_t position = 0;
  // From -1 to 1, with its 95% bootstrap interval if an opponent was met more than once.
  double score = 0;
  std::optional<double> score_low;
  std::optional<double> score_high;
  // Forfeits count as played. The entry is complete when played == required.
  int64_t played = 0;
  int64_t required = 0;
  int64_t forfeits = 0;
  std::vector<PairingScore> pairings;
};

// One entrant on one leaderboard, with the figures of the entry that counts.
struct Standing : EntryReport {
  // From 1, never shared. 0 for a baseline.
  int64_t rank = 0;
  // Any printable text: the entrant's name to show, or a baseline's spec.
  std::string entrant;
  // Every entry of the phase, oldest first.
  std::shared_ptr<const std::vector<EntryReport>> entries;
};

struct Leaderboard {
  // The side that its entrants play. Adversaries want a high score, and learners a low one.
  Party track = Party::kAdversary;
  // On the learner track.
  std::optional<Feedback> feedback;
  // Best first. An entrant appears once a match of theirs counts, unless disqualified.
  std::vector<Standing> standings;
  // House players, scored as entrants are and best first, but unranked.
  std::vector<Standing> baselines;
};

// A league's results in one game.
struct CrossTable {
  struct Player {
    // A name to show, or a house player's spec.
    std::string name;
    std::optional<Feedback> feedback;
    bool house = false;
    // Whether its matches count in its opponents' scores.
    bool counts = false;
  };
  struct Cell {
    // The mean over the matches that finished.
    std::optional<double> regret;
    int64_t played = 0;
    int64_t learner_forfeits = 0;
    int64_t adversary_forfeits = 0;
  };

  std::string game_name;
  std::vector<Player> learners;
  std::vector<Player> adversaries;
  // For each learner, one for each adversary.
  std::vector<std::vector<Cell>> cells;
  // The bracket on the value of the game among these players, in mean regret: the most that one
  // adversary forces on every learner, and the least to which one learner holds every adversary.
  std::optional<double> value_low;
  std::optional<double> value_high;
};

struct Standings {
  std::string competition;
  // Of the whole competition, in milliseconds since 1970.
  std::optional<int64_t> opens_ms;
  std::optional<int64_t> closes_ms;
  bool closed = false;
  // The rest is empty if the ledger has no competition.
  std::shared_ptr<const Competition> definition;
  // The phase that the leaderboards are for. It points into `definition`.
  const Phase* phase = nullptr;
  std::vector<Leaderboard> leaderboards;
  std::vector<CrossTable> cross_tables;
  Entrants entrants;
};

// Follows a ledger, live or not, on a connection of its own. Thread-safe.
class Scoreboard {
 public:
  static StatusOr<std::unique_ptr<Scoreboard>> Open(const std::string& ledger_path);
  virtual ~Scoreboard() = default;

  // Up to date with every committed match. Only what is new since the last call is read and scored.
  // Without a name the phase is the latest to have opened, or else the first. An unknown name is
  // kInvalidArgument.
  virtual StatusOr<Standings> Of(std::string_view phase) = 0;
  StatusOr<Standings> Current() { return Of(""); }
};

}  // namespace oxo
