// A competition's leaderboards, worked out from its ledger alone. A Competition (competition.h) is
// a set of pairings, each a game against one house player, which is a built-in. An assignment is
// one repetition of a pairing, and an entrant's entry is their matches for all the assignments of
// one leaderboard. Each match has a score from -1 to 1, and statistics.h combines those of an
// entry.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/game/game.h"
#include "common/game/verdict.h"

namespace oxo {

// One entrant's entry on one leaderboard.
struct Standing {
  // From 1, never shared.
  int64_t rank = 0;
  // Any printable text.
  std::string entrant;
  // The interquartile mean of the scores so far, from -1 to 1, and its 95% bootstrap interval. The
  // interval needs an opponent met more than once.
  double score = 0;
  std::optional<double> score_low;
  std::optional<double> score_high;
  // Forfeits count as played. The entry is complete when played == required.
  int64_t played = 0;
  int64_t required = 0;
  int64_t forfeits = 0;
};

struct Leaderboard {
  // The side that its entrants play. Adversaries want a high score, and learners a low one.
  Party track = Party::kAdversary;
  // On the learner track.
  std::optional<Feedback> feedback;
  // Best first. An entrant appears once a match of theirs counts.
  std::vector<Standing> standings;
};

struct Standings {
  std::string competition;
  // Milliseconds since 1970.
  std::optional<int64_t> opens_ms;
  std::optional<int64_t> closes_ms;
  bool closed = false;
  // Empty if the ledger has no competition.
  std::vector<Leaderboard> leaderboards;
};

// Follows a ledger, live or not, on a connection of its own. Thread-safe.
class Scoreboard {
 public:
  static StatusOr<std::unique_ptr<Scoreboard>> Open(const std::string& ledger_path);
  virtual ~Scoreboard() = default;

  // Up to date with every committed match. Only what is new since the last call is read and scored.
  virtual StatusOr<Standings> Current() = 0;
};

}  // namespace oxo
