// The matches of a competition, and the ids under which a ledger keeps them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/record/standings/competition.h"

namespace oxo {

// Stands in an id for the phase of a match that counts in every phase: one on a data file, which an
// entrant may see only once, or a baseline's.
inline constexpr std::string_view kEveryPhase = "any";

// One match against the house. It points into its competition.
struct Assignment {
  const Pairing* pairing = nullptr;
  int64_t repetition = 0;
  // Null, with entry 0, for a match that counts in every phase.
  const Phase* phase = nullptr;
  // From 1, for each entrant, leaderboard and phase.
  int64_t entry = 0;

  // PHASE/ENTRY/ and then the pairing's AssignmentId, which stands alone in version 1.
  std::string Id() const;
  // Absent unless `entrant` can have an assignment of exactly this id.
  static std::optional<Assignment> Parse(const Competition& competition, std::string_view entrant,
                                         std::string_view id);
};

// All the assignments of one entry, or with a null `phase` those of a baseline. Every pairing comes
// before any is repeated, so that a partial entry's score means something.
std::vector<Assignment> AssignmentsOf(const Competition& competition, const BoardKey& board,
                                      const Phase* phase, int64_t entry);

// One side of a league match: an entrant, or a HousePlayer::Entrant.
struct LeaguePlayer {
  std::string entrant;
  BoardKey board;

  auto operator<=>(const LeaguePlayer&) const = default;
};

// One match of a league. A ledger keeps the learner as its entrant.
struct LeagueMatch {
  const Phase* phase = nullptr;
  std::string game_name;
  LeaguePlayer learner;
  LeaguePlayer adversary;
  int64_t repetition = 0;

  // PHASE/league/GAME/FEEDBACK/REPETITION/ADVERSARY
  std::string Id() const;
  static std::optional<LeagueMatch> Parse(const Competition& competition, std::string_view entrant,
                                          std::string_view id);
};

// How often two players meet in a league's game: once if nothing about their match is known to be
// random, which needs one of them to be the house's, and never if it is not in this game's house.
int64_t LeagueRepetitions(const Competition& competition, const LeagueGame& game,
                          const LeaguePlayer& learner, const LeaguePlayer& adversary);

}  // namespace oxo
