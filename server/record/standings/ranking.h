// What the two kinds of phase share in making a leaderboard.
#pragma once

#include <vector>

#include "server/record/standings/standings.h"

namespace oxo {

// A match that counts, as the ledger's row has it.
struct ScoredMatch {
  std::string entrant;
  // See ScoreOf. In a league, that of a forfeit is the worst for the side that forfeited.
  double score = 0;
  std::optional<double> regret;
  bool forfeited = false;
  int64_t ended_ms = 0;
  int64_t position = 0;
};

// Sorts best first, and numbers the ranks if `ranked`. Complete entries lead, and the others follow
// by the matches that they have played, so holding back a match gains nothing. Then comes the
// better score. Of scores that differ only by rounding, the one that got there earlier leads.
void SortStandings(Party track, bool ranked, std::vector<Standing>& standings);

}  // namespace oxo
