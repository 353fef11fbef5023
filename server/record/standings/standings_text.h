// Standings for a terminal, and for a spreadsheet.
#pragma once

#include <string>

#include "server/record/standings/standings.h"

namespace oxo {

// "Adversaries", or "Learners with gradients feedback".
std::string TitleOf(const BoardKey& board);

// With an `entrant`, only the leaderboards that the entrant is on, cut to the top and its own row.
std::string StandingsText(const Standings& standings, const std::string& entrant = "");

// One row for each entrant on each leaderboard, and one for each who is disqualified.
std::string StandingsCsv(const Standings& standings);

}  // namespace oxo
