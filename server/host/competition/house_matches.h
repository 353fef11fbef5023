// The matches that the house plays against itself: its baselines, and its part of a league.
#pragma once

#include <atomic>

#include "server/record/ledger/ledger.h"
#include "server/record/standings/competition.h"

namespace oxo {

// Plays those that the ledger lacks: of the league `phase`, or with null, of the baselines. Returns
// early once `stop` is set or the phase has closed.
Status PlayHouseMatches(const Competition& competition, const Phase* phase, const Limits& limits,
                        Ledger& ledger, const std::atomic<bool>& stop);

}  // namespace oxo
