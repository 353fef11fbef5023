// The copy of a competition in its ledger, from which standings and audits work.
#pragma once

#include <optional>

#include "server/record/ledger/chain.h"
#include "server/record/ledger/ledger.h"
#include "server/record/standings/competition.h"

namespace oxo {

// The newest version of a competition, in its file and in a ledger.
inline constexpr int64_t kCompetitionVersion = 2;

// Stores and seals the competition, if it differs from the ledger's. Once a match has been played,
// refuses any change to what decides scores.
Status InstallCompetition(Ledger& ledger, const Competition& competition);

// Fails with kDataLoss if the definition is not valid.
StatusOr<Competition> DecodeCompetition(const CompetitionRecord& record);

}  // namespace oxo
